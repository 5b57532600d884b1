// The unsigned product wraps round, so instances 0 and 2 meet.
#include <pthread.h>
#include <stdint.h>

int a[400];

void *worker(void *arg) {
  int i = (int)(intptr_t)arg;
  a[i * 0x80000000u >> 31] = 1; // RACE
  return NULL;
}

int main(void) {
  for (int i = 0; i < 100; i++) {
    pthread_t t;
    pthread_create(&t, NULL, worker, (void *)(intptr_t)i);
  }
  return 0;
}
