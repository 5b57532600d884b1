// The instance keeps only the low byte of its index.
#include <pthread.h>
#include <stdint.h>

int a[1001];

void *worker(void *arg) {
  int i = (unsigned char)(intptr_t)arg;
  a[i] = 1; // RACE
  return NULL;
}

int main(void) {
  int n = 257;
  for (int i = 0; i < n; i++) {
    pthread_t t;
    pthread_create(&t, NULL, worker, (void *)(intptr_t)i);
  }
  return 0;
}
