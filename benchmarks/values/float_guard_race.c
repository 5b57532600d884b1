// Half of one is not zero in floating point.
#include <pthread.h>

int g;

void *worker(void *arg) {
  double x = 1;
  if (x / 2 > 0)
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
