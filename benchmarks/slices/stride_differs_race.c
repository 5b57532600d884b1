// One write has stride 2 and the other stride 3.
#include <pthread.h>
#include <stdint.h>

int a[400];

void *worker(void *arg) {
  int i = (int)(intptr_t)arg;
  a[2 * i] = 1; // RACE
  a[3 * i] = 2; // RACE
  return NULL;
}

int main(void) {
  for (int i = 0; i < 100; i++) {
    pthread_t t;
    pthread_create(&t, NULL, worker, (void *)(intptr_t)i);
  }
  return 0;
}
