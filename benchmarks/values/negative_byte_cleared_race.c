// Clearing one byte of -1 gives neither -1 nor 0.
#include <pthread.h>

int g, x = -1;

void *worker(void *arg) {
  g = 1; // RACE
  return NULL;
}

int main(void) {
  *(char *)&x = 0;
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  if (x == -256)
    g = 2; // RACE
  return 0;
}
