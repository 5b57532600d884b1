// Two parents hand out the same indexes.
#include <pthread.h>
#include <stdint.h>

int a[2];

void *worker(void *arg) {
  a[(int)(intptr_t)arg] = 1; // RACE
  return NULL;
}

void *parent(void *arg) {
  for (int i = 0; i < 2; i++) {
    pthread_t t;
    pthread_create(&t, NULL, worker, (void *)(intptr_t)i);
  }
  return NULL;
}

int main(void) {
  for (int i = 0; i < 2; i++) {
    pthread_t t;
    pthread_create(&t, NULL, parent, NULL);
  }
  return 0;
}
