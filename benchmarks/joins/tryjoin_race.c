// The try-join may fail.
#define _GNU_SOURCE
#include <pthread.h>

int g;

void *worker(void *arg) {
  g = 1; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  pthread_tryjoin_np(t, NULL);
  g = 2; // RACE
  return 0;
}
