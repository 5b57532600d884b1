// Element `2 * i + 2` belongs to the next instance.
#include <pthread.h>
#include <stdint.h>

int a[400];

void *worker(void *arg) {
  int i = (int)(intptr_t)arg;
  a[2 * i] = 1; // RACE
  a[2 * i + 2] = 2; // RACE
  return NULL;
}

int main(void) {
  for (int i = 0; i < 100; i++) {
    pthread_t t;
    pthread_create(&t, NULL, worker, (void *)(intptr_t)i);
  }
  return 0;
}
