// Main reads the element after that of the thread it has joined.
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

int a[101], sum;
pthread_t h[100];

void *worker(void *arg) {
  a[(intptr_t)arg] = 1; // RACE
  return NULL;
}

int main(void) {
  for (int i = 0; i < 100; i++)
    if (pthread_create(&h[i], NULL, worker, (void *)(intptr_t)i))
      abort();
  for (int i = 0; i < 100; i++) {
    pthread_join(h[i], NULL);
    sum += a[i + 1]; // RACE
  }
  return 0;
}
