// Both instances find the flag clear before either sets it.
#include <pthread.h>
#include <stdatomic.h>

int g;
atomic_int ready;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *producer(void *arg) {
  if (!ready) {
    pthread_mutex_lock(&m);
    g = 1; // RACE
    pthread_mutex_unlock(&m);
    ready = 1;
  }
  return NULL;
}

int main(void) {
  for (int i = 0; i < 2; i++) {
    pthread_t t;
    pthread_create(&t, NULL, producer, NULL);
  }
  while (!ready) {
  }
  return g; // RACE
}
