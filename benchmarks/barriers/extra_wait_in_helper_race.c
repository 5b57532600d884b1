// A helper may have waited already, which puts the write in the second phase.
#include <pthread.h>

extern _Bool __VERIFIER_nondet_bool(void);

int g;
pthread_barrier_t b;

void maybe_wait(void) {
  if (__VERIFIER_nondet_bool())
    pthread_barrier_wait(&b);
}

void *first(void *arg) {
  maybe_wait();
  g = 1; // RACE
  pthread_barrier_wait(&b);
  return NULL;
}

void *second(void *arg) {
  pthread_barrier_wait(&b);
  g = 2; // RACE
  return NULL;
}

int main(void) {
  pthread_barrier_init(&b, NULL, 2);
  pthread_t t1, t2;
  pthread_create(&t1, NULL, first, NULL);
  pthread_create(&t2, NULL, second, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
