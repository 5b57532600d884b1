// The outer loop repeats the indexes.
#include <pthread.h>
#include <stdint.h>

int a[2];

void *worker(void *arg) {
  a[(int)(intptr_t)arg] = 1; // RACE
  return NULL;
}

int main(void) {
  for (int round = 0; round < 2; round++)
    for (int i = 0; i < 2; i++) {
      pthread_t t;
      pthread_create(&t, NULL, worker, (void *)(intptr_t)i);
    }
  return 0;
}
