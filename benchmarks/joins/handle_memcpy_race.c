// A `memcpy` replaces the handle.
#include <pthread.h>
#include <string.h>

int g;

void *worker(void *arg) {
  g = 1; // RACE
  return NULL;
}

void *idle(void *arg) {
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  pthread_t other;
  pthread_create(&other, NULL, idle, NULL);
  memcpy(&t, &other, sizeof t);
  pthread_join(t, NULL);
  g = 2; // RACE
  return 0;
}
