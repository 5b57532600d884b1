// Main has seen the flag set, but clears it before it starts the thread.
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
  ready = 1;
  int seen = ready;
  ready = 0;
  pthread_t t;
  pthread_create(&t, NULL, producer, NULL);
  if (seen)
    return g; // RACE
  return 0;
}
