// A thread calls `exit`, so the handler runs beside main.
#include <pthread.h>
#include <stdlib.h>

int g;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void finish(void) {
  g = 0; // RACE
}

void *worker(void *arg) {
  exit(0);
  return NULL;
}

int main(void) {
  atexit(finish);
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  g++; // RACE
  pthread_join(t, NULL);
  return 0;
}
