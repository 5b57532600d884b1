// After `main` has ended, the last thread runs the exit handler, which starts a thread of its own.
#include <pthread.h>
#include <stdlib.h>

int flushed;

void *flush(void *arg) {
  flushed++; // RACE
  return NULL;
}

void flush_both(void) {
  pthread_t t;
  if (pthread_create(&t, NULL, flush, NULL))
    return;
  flush(NULL);
  pthread_join(t, NULL);
}

int main(void) {
  atexit(flush_both);
  pthread_exit(NULL);
}
