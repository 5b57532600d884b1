// The wrapper's one call site is in a loop.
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
  for (int i = 0; i < 2; i++)
    spawn(first);
  spawn(second);
  return 0;
}
