// The local escapes as the thread's argument.
#include <pthread.h>

void *worker(void *arg) {
  *(int *)arg = 1; // RACE
  return NULL;
}

void run(int size) {
  int local = size;
  pthread_t t;
  pthread_create(&t, NULL, worker, &local);
  local = 2; // RACE
  pthread_join(t, NULL);
}

int main(void) {
  run(2);
  return 0;
}
