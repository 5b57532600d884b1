// The paper's racy program: both threads write `g` with no mutex.
#include <pthread.h>

int g;

void *t1(void *arg) {
  g = 5; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, t1, NULL);
  g = 3; // RACE
  return 0;
}
