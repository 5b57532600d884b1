// A variable-length array escapes.
#include <pthread.h>

void *worker(void *arg) {
  *(int *)arg = 1; // RACE
  return NULL;
}

void run(int size) {
  int array[size];
  pthread_t t;
  pthread_create(&t, NULL, worker, array);
  array[0] = 2; // RACE
  pthread_join(t, NULL);
}

int main(void) {
  run(2);
  return 0;
}
