// Unsigned arithmetic wraps round to the guarded value.
#include <pthread.h>

int g;

void *worker(void *arg) {
  unsigned x = 4294967295u;
  x += 2;
  if (x == 1)
    g++; // RACE
  return NULL;
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_create(&t2, NULL, worker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
