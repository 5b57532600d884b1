// A constructor starts a thread before main begins.
#include <pthread.h>
#include <stdint.h>

int g;

void *reader(void *arg) {
  return (void *)(intptr_t)g; // RACE
}

__attribute__((constructor)) void start(void) {
  pthread_t t;
  pthread_create(&t, NULL, reader, NULL);
}

int main(void) {
  g = 1; // RACE
  return 0;
}
