// The index rises and then falls again.
#include <pthread.h>
#include <stdint.h>

int a[4];

void *worker(void *arg) {
  a[(int)(intptr_t)arg] = 1; // RACE
  return NULL;
}

int main(void) {
  int index = 0;
  for (int i = 0; i < 3; i++) {
    pthread_t t;
    pthread_create(&t, NULL, worker, (void *)(intptr_t)index);
    index += i == 0 ? 1 : -1;
  }
  return 0;
}
