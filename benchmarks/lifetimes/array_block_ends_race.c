// A variable-length array ends with its block, which is left before the join.
// Mode: default
#include <pthread.h>

void *worker(void *cells) {
  *(int *)cells = 1; // RACE
  return NULL;
}

int main(int count, char **arguments) {
  pthread_t t;
  {
    int cells[count + 1];
    if (pthread_create(&t, NULL, worker, cells))
      return 1;
  }
  pthread_join(t, NULL);
  return 0;
}
