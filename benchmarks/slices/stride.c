// Instance `i` writes elements `2 * i` and `2 * i + 1`.
// Needs: TID+SLICE
#include <pthread.h>
#include <stdint.h>

int a[400];

void *worker(void *arg) {
  int i = (int)(intptr_t)arg;
  a[2 * i] = 1;
  a[2 * i + 1] = 2;
  return NULL;
}

int main(void) {
  for (int i = 0; i < 100; i++) {
    pthread_t t;
    pthread_create(&t, NULL, worker, (void *)(intptr_t)i);
  }
  return 0;
}
