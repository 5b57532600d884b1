// An instance hands its index to a child and keeps using it.
#include <pthread.h>
#include <stdint.h>

int a[2];

void *child(void *arg) {
  a[(int)(intptr_t)arg] = 1; // RACE
  return NULL;
}

void *worker(void *arg) {
  pthread_t t;
  pthread_create(&t, NULL, child, arg);
  a[(int)(intptr_t)arg] = 2; // RACE
  return NULL;
}

int main(void) {
  for (int i = 0; i < 2; i++) {
    pthread_t t;
    pthread_create(&t, NULL, worker, (void *)(intptr_t)i);
  }
  return 0;
}
