// A compound literal escapes.
#include <pthread.h>

void *worker(void *arg) {
  *(int *)arg = 1; // RACE
  return NULL;
}

void run(int size) {
  int *p = (int[]){size};
  pthread_t t;
  pthread_create(&t, NULL, worker, p);
  *p = 2; // RACE
  pthread_join(t, NULL);
}

int main(void) {
  run(2);
  return 0;
}
