// The consumer gives up polling and reads anyway.
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>

int g;
atomic_int ready;

void *producer(void *arg) {
  g = 1; // RACE
  ready = 1;
  return NULL;
}

void *consumer(void *arg) {
  for (int i = 0; i < 3 && !ready; i++) {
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
