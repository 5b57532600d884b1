// The block ends while the thread uses its variable, though nothing but an empty loop follows.
// Mode: default
#include <pthread.h>
#include <stdlib.h>

void *worker(void *cell) {
  *(int *)cell = 1; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  {
    int cell;
    if (pthread_create(&t, NULL, worker, &cell))
      abort();
  }
  for (;;) {
  }
}
