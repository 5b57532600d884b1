// The object is filled in first, but a relaxed store publishes it.
// Unconfirmed: no sequentially consistent run has the race.
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

int *_Atomic shared;

void *producer(void *arg) {
  int *p = calloc(1, sizeof *p);
  *p = 1; // RACE
  atomic_store_explicit(&shared, p, memory_order_relaxed);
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
