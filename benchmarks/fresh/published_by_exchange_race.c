// The object is published by an atomic exchange.
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

int *_Atomic shared;

void *producer(void *arg) {
  int *p = calloc(1, sizeof *p);
  (void)atomic_exchange(&shared, p);
  *p = 1; // RACE
  return NULL;
}

void *consumer(void *arg) {
  int *p = shared;
  if (p)
    *p = 2; // RACE
  return NULL;
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, producer, NULL);
  pthread_create(&t2, NULL, consumer, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
