// A compound literal in a condition ends with its `if`, before the join.
// Mode: default
#include <pthread.h>

void *worker(void *cell) {
  *(int *)cell = 1; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  if (pthread_create(&t, NULL, worker, &(int){0}))
    return 1;
  pthread_join(t, NULL);
  return 0;
}
