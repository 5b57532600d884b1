// The create site is in a loop.
#include <pthread.h>

int g;

void *worker(void *arg) {
  g++; // RACE
  return NULL;
}

int main(void) {
  for (int i = 0; i < 2; i++) {
    pthread_t t;
    pthread_create(&t, NULL, worker, NULL);
  }
  return 0;
}
