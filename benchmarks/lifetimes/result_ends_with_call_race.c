// A struct that a function returns only lasts to the end of the full expression.
// Mode: default
#include <pthread.h>

struct row {
  int cells[4];
};

struct row empty_row(void) { return (struct row){0}; }

void *worker(void *cell) {
  return (void *)(long)*(int *)cell; // RACE
}

int main(void) {
  pthread_t t;
  if (pthread_create(&t, NULL, worker, empty_row().cells))
    return 1;
  return pthread_join(t, NULL);
}
