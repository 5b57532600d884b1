// Each instance also writes the element at the other end.
#include <pthread.h>
#include <stdint.h>

int a[1001];

void *worker(void *arg) {
  int i = (int)(intptr_t)arg;
  a[i] = 1; // RACE
  a[1000 - i] = 2; // RACE
  return NULL;
}

int main(void) {
  int n = 502;
  for (int i = 0; i < n; i++) {
    pthread_t t;
    pthread_create(&t, NULL, worker, (void *)(intptr_t)i);
  }
  return 0;
}
