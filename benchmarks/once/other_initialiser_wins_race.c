// The other thread's function may be the one that runs, leaving the flag unset.
#include <pthread.h>

int g, ready;
pthread_once_t once = PTHREAD_ONCE_INIT;

void init(void) {
  ready = 1;
}

void nothing(void) {
}

void *first(void *arg) {
  pthread_once(&once, init);
  if (!ready)
    g = 1; // RACE
  return NULL;
}

void *second(void *arg) {
  pthread_once(&once, nothing);
  g = 2; // RACE
  return NULL;
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, first, NULL);
  pthread_create(&t2, NULL, second, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
