// The exit handler allocates a second mutex where `main` made the first.
#include <pthread.h>
#include <stdlib.h>

int g;

void *worker(void *mutex) {
  pthread_mutex_lock(mutex);
  g++; // RACE
  pthread_mutex_unlock(mutex);
  return NULL;
}

void start(void) {
  pthread_t t;
  pthread_create(&t, NULL, worker, calloc(1, sizeof(pthread_mutex_t)));
}

int main(void) {
  start();
  atexit(start);
  return 0;
}
