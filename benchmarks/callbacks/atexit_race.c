// The exit handler runs while the thread still does.
#include <pthread.h>
#include <stdlib.h>

int g;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void finish(void) {
  g = 0; // RACE
}

void *worker(void *arg) {
  pthread_mutex_lock(&m);
  g++; // RACE
  pthread_mutex_unlock(&m);
  return NULL;
}

int main(void) {
  atexit(finish);
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  return 0;
}
