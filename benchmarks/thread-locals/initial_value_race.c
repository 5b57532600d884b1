// A new thread's copy starts from the initializer, not from its parent's value.
#include <pthread.h>

__thread int quiet;
int g;

void *worker(void *arg) {
  if (!quiet)
    g++; // RACE
  return NULL;
}

int main(void) {
  quiet = 1;
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_create(&t2, NULL, worker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
