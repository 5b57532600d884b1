// The pointer may be either mutex, so locking it protects nothing.
#include <pthread.h>

extern _Bool __VERIFIER_nondet_bool(void);

int g;
pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER;
pthread_mutex_t b = PTHREAD_MUTEX_INITIALIZER;

void *worker(void *arg) {
  pthread_mutex_t *m = __VERIFIER_nondet_bool() ? &a : &b;
  pthread_mutex_lock(m);
  g++; // RACE
  pthread_mutex_unlock(m);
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
