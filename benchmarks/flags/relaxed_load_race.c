// The load is relaxed, so it acquires nothing.
// Unconfirmed: no sequentially consistent run has the race.
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>

int g;
atomic_int ready;

void *producer(void *arg) {
  g = 1; // RACE
  atomic_store_explicit(&ready, 1, memory_order_release);
  return NULL;
}

void *consumer(void *arg) {
  while (!atomic_load_explicit(&ready, memory_order_relaxed)) {
  }
  return (void *)(intptr_t)g; // RACE
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, producer, NULL);
  pthread_create(&t2, NULL, consumer, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
