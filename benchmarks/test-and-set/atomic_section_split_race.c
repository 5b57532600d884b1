// The test and the set are in two atomic sections.
#include <pthread.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);
extern void __VERIFIER_atomic_begin(void);
extern void __VERIFIER_atomic_end(void);

int g, lock;

void acquire(void) {
  __VERIFIER_atomic_begin();
  if (lock)
    abort();
  __VERIFIER_atomic_end();
  __VERIFIER_atomic_begin();
  lock = 1;
  __VERIFIER_atomic_end();
}

void release(void) {
  __VERIFIER_atomic_begin();
  lock = 0;
  __VERIFIER_atomic_end();
}

void *worker(void *arg) {
  acquire();
  g++; // RACE
  release();
  return NULL;
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  if (n < 1)
    return 0;
  for (int i = 0; i < n; i++) {
    pthread_t t;
    pthread_create(&t, NULL, worker, NULL);
  };
  return 0;
}
