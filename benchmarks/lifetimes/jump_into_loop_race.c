// The block of a loop ends with each round, also if a jump has entered it.
// Mode: default
#include <pthread.h>

void *worker(void *cell) {
  *(int *)cell = 1; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  int started = 0;
  goto start;
  for (;;) {
    int cell;
    if (started)
      return pthread_join(t, NULL);
  start:
    if (pthread_create(&t, NULL, worker, &cell))
      return 1;
    started = 1;
  }
}
