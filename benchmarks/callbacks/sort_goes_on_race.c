// `qsort` goes on moving the elements after its comparison has started a thread.
// Mode: default
#include <pthread.h>
#include <stdlib.h>

int numbers[3] = {3, 1, 2};
int started;

void *show_progress(void *arg) {
  return (void *)(long)numbers[0]; // RACE
}

int compare(const void *a, const void *b) {
  pthread_t t;
  if (!started++ && pthread_create(&t, NULL, show_progress, NULL))
    abort();
  return *(const int *)a - *(const int *)b;
}

int main(void) {
  qsort(numbers, 3, sizeof numbers[0], compare); // RACE
  return 0;
}
