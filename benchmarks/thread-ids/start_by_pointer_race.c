// The start function is read from a table, and may be the same twice.
#include <pthread.h>

extern _Bool __VERIFIER_nondet_bool(void);

int g;

void *idle(void *arg) {
  return NULL;
}

void *worker(void *arg) {
  g++; // RACE
  return NULL;
}

void *(*table[2])(void *) = {idle, worker};

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, table[__VERIFIER_nondet_bool()], NULL);
  pthread_create(&t2, NULL, table[__VERIFIER_nondet_bool()], NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
