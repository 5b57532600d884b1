// Compared with an unsigned value, -1 is large.
#include <pthread.h>

int g;

void *worker(void *arg) {
  int x = -1;
  unsigned limit = 10;
  if ((unsigned)x > limit)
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
