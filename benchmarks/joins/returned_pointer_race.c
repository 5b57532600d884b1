// The joined thread's result points to memory that another thread writes.
#include <pthread.h>

int g;

void *finder(void *arg) {
  return &g;
}

void *worker(void *arg) {
  g = 1; // RACE
  return NULL;
}

int main(void) {
  pthread_t t1;
  pthread_create(&t1, NULL, finder, NULL);
  pthread_t t2;
  pthread_create(&t2, NULL, worker, NULL);
  void *found;
  pthread_join(t1, &found);
  *(int *)found = 2; // RACE
  return 0;
}
