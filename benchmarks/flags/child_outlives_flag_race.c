// The setter's child still runs when the flag is set.
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>

int g;
atomic_int ready;

void *child(void *arg) {
  g = 1; // RACE
  return NULL;
}

void *producer(void *arg) {
  pthread_t t;
  pthread_create(&t, NULL, child, NULL);
  ready = 1;
  return NULL;
}

void *consumer(void *arg) {
  while (!ready) {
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
