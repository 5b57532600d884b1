// The one create site starts a different thread in each calling context.
// Needs: TID
#include <pthread.h>

int x, y;

void *first(void *arg) {
  x++;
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
  spawn(second);
  return 0;
}
