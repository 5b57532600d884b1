// The local escapes through a global.
#include <pthread.h>

int *shared;

void *worker(void *arg) {
  *shared = 1; // RACE
  return NULL;
}

void run(int size) {
  int local = size;
  shared = &local;
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  local = 2; // RACE
  pthread_join(t, NULL);
}

int main(void) {
  run(2);
  return 0;
}
