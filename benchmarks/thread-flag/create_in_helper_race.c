// A helper has created the thread before main writes.
#include <pthread.h>
#include <stdint.h>

int g;

void *reader(void *arg) {
  return (void *)(intptr_t)g; // RACE
}

void start(void) {
  pthread_t t;
  pthread_create(&t, NULL, reader, NULL);
}

int main(void) {
  start();
  g = 1; // RACE
  return 0;
}
