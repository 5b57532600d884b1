// Main clears the flag after the join, and still relies on having seen it set.
#include <pthread.h>
#include <stdatomic.h>

int g;
atomic_int ready;

void *producer(void *arg) {
  if (!ready) {
    g = 1; // RACE
    ready = 1;
  }
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, producer, NULL);
  while (!ready) {
  }
  pthread_join(t, NULL);
  ready = 0;
  pthread_create(&t, NULL, producer, NULL);
  return g; // RACE
}
