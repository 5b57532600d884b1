// A jump back over its declaration frees a variable-length array.
// Mode: default
#include <pthread.h>

void *worker(void *cell) {
  *(int *)cell = 1; // RACE
  return NULL;
}

int main(int count, char **arguments) {
  pthread_t t;
  int started = 0;
again:;
  int cells[count + 1];
  if (started)
    return pthread_join(t, NULL);
  if (pthread_create(&t, NULL, worker, cells))
    return 1;
  started = 1;
  goto again;
}
