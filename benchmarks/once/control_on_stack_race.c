// Each thread has its own control.
#include <pthread.h>

int g;

void init(void) {
  g++; // RACE
}

void *worker(void *arg) {
  pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, init);
  return NULL;
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_create(&t2, NULL, worker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
