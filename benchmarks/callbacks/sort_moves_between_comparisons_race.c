// A comparison finds the elements where `qsort` has moved them since the last one.
// Mode: default
#include <pthread.h>
#include <stdlib.h>

int numbers[4] = {3, 0, 2, 1};
int started, progress;

void *worker(void *arg) {
  progress = 1; // RACE
  return NULL;
}

int compare(const void *a, const void *b) {
  pthread_t t;
  if (!started) {
    if (numbers[0] != 3 || pthread_create(&t, NULL, worker, NULL))
      abort();
    started = 1;
  } else if (numbers[0] != 3)
    progress = 2; // RACE
  return *(const int *)a - *(const int *)b;
}

int main(void) {
  qsort(numbers, 4, sizeof numbers[0], compare);
  return 0;
}
