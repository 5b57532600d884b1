// The thread is created through a pointer to `pthread_create`.
#include <pthread.h>
#include <stdint.h>

int g;

void *reader(void *arg) {
  return (void *)(intptr_t)g; // RACE
}

int main(void) {
  __typeof__(pthread_create) *spawn = pthread_create;
  pthread_t t;
  spawn(&t, NULL, reader, NULL);
  g = 1; // RACE
  return 0;
}
