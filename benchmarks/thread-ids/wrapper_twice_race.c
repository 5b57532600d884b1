// The wrapper starts the same function twice.
#include <pthread.h>

int x, y;

void *first(void *arg) {
  x++; // RACE
  return NULL;
}

void *second(void *arg) {
  y++;
  return NULL;
}

void spawn(void *(*start)(void *)) {
  pthread_t t;
  pthread_create(&t, NULL, start, NULL);
}

int main(void) {
  spawn(first);
  spawn(first);
  return 0;
}
