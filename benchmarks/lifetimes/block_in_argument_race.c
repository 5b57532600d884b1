// A statement expression ends before the call that it is an argument of.
// Mode: default
#include <pthread.h>
#include <stdlib.h>

void *worker(void *cell) {
  *(int *)cell = 1; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  return pthread_join(({
    int cell;
    if (pthread_create(&t, NULL, worker, &cell))
      abort();
    t;
  }), NULL);
}
