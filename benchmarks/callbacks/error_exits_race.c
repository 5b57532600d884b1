// `error` runs the exit handler before the join.
#include <error.h>
#include <pthread.h>
#include <stdlib.h>

int g;

void *worker(void *arg) {
  g = 1; // RACE
  return NULL;
}

void finish(void) {
  g = 2; // RACE
}

int main(void) {
  atexit(finish);
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  error(1, 0, "giving up");
  pthread_join(t, NULL);
  return 0;
}
