// The helper runs once inside an atomic function and once outside.
#include <pthread.h>

int g;

void bump(void) {
  g++; // RACE
}

void __VERIFIER_atomic_bump(void) {
  bump();
}

void *worker(void *arg) {
  __VERIFIER_atomic_bump();
  bump();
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
