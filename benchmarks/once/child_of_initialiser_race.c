// The initialiser's child is not done when `pthread_once` returns.
#include <pthread.h>
#include <stdint.h>

int g;
pthread_once_t once = PTHREAD_ONCE_INIT;

void *child(void *arg) {
  g = 1; // RACE
  return NULL;
}

void init(void) {
  pthread_t t;
  pthread_create(&t, NULL, child, NULL);
}

void *worker(void *arg) {
  pthread_once(&once, init);
  return (void *)(intptr_t)g; // RACE
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_create(&t2, NULL, worker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
