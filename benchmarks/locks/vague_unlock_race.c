// The unlock through a vague pointer may release `a`, which guards `g`.
#include <pthread.h>

extern _Bool __VERIFIER_nondet_bool(void);

int g;
pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER;
pthread_mutex_t b = PTHREAD_MUTEX_INITIALIZER;

void *first(void *arg) {
  int which = __VERIFIER_nondet_bool();
  pthread_mutex_lock(&a);
  pthread_mutex_lock(&b);
  pthread_mutex_t *m = which ? &a : &b;
  pthread_mutex_unlock(m);
  g++; // RACE
  pthread_mutex_t *other = which ? &b : &a;
  pthread_mutex_unlock(other);
  return NULL;
}

void *second(void *arg) {
  pthread_mutex_lock(&a);
  g++; // RACE
  pthread_mutex_unlock(&a);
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
