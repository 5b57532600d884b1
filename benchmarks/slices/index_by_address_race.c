// The instances get the address of the loop counter.
#include <pthread.h>

int a[101];

void fill(int i) {
  a[i] = 1; // RACE
}

void *worker(void *arg) {
  fill(*(int *)arg); // RACE
  return NULL;
}

void start(int *i) {
  pthread_t t;
  pthread_create(&t, NULL, worker, i);
}

int main(void) {
  static int i = 0;
  while (i < 100) {
    start(&i);
    i++; // RACE
  }
  return 0;
}
