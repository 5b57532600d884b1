// The handles are stored in the opposite order to the elements.
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

int a[100], sum;
pthread_t h[100];

void *worker(void *arg) {
  a[(intptr_t)arg] = 1; // RACE
  return NULL;
}

int main(void) {
  for (int i = 0; i < 100; i++)
    if (pthread_create(&h[99 - i], NULL, worker, (void *)(intptr_t)i))
      abort();
  for (int i = 0; i < 100; i++) {
    pthread_join(h[i], NULL);
    sum += a[i]; // RACE
  }
  return 0;
}
