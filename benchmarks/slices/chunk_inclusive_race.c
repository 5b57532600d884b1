// The loop runs one element into the next chunk.
#include <pthread.h>
#include <stdint.h>

int a[404];

void *worker(void *arg) {
  int base = 4 * (int)(intptr_t)arg;
  for (int k = 0; k <= 4; k++)
    a[base + k] = k; // RACE
  return NULL;
}

int main(void) {
  for (int i = 0; i < 100; i++) {
    pthread_t t;
    pthread_create(&t, NULL, worker, (void *)(intptr_t)i);
  }
  return 0;
}
