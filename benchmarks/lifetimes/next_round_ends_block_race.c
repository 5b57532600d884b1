// Each round of a loop has a variable of its own, even with no test between the rounds.
// Mode: default
#include <pthread.h>

void *worker(void *cell) {
  *(int *)cell = 1; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  int started = 0;
  for (;;) {
    int cell;
    if (started)
      return pthread_join(t, NULL);
    if (pthread_create(&t, NULL, worker, &cell))
      return 1;
    started = 1;
  }
}
