// The index passes through a helper on each side, in a `while` loop.
// Needs: TID+SLICE
#include <pthread.h>
#include <stdint.h>

int a[101];

void fill(int i) {
  a[i] = 1;
}

void *worker(void *arg) {
  fill((int)(intptr_t)arg);
  return NULL;
}

void start(int i) {
  pthread_t t;
  pthread_create(&t, NULL, worker, (void *)(intptr_t)i);
}

int main(void) {
  int i = 0;
  while (i < 100) {
    start(i);
    i++;
  }
  return 0;
}
