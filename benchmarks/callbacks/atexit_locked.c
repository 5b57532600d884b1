// The exit handler takes the mutex.
// Needs: L
#include <pthread.h>
#include <stdlib.h>

int g;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void finish(void) {
  pthread_mutex_lock(&m);
  g = 0;
  pthread_mutex_unlock(&m);
}

void *worker(void *arg) {
  pthread_mutex_lock(&m);
  g++;
  pthread_mutex_unlock(&m);
  return NULL;
}

int main(void) {
  atexit(finish);
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  return 0;
}
