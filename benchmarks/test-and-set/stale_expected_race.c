// A failed compare-exchange leaves 1 in `expected`, so the retry succeeds.
#include <pthread.h>
#include <stdatomic.h>

extern int __VERIFIER_nondet_int(void);

int g;
atomic_int lock;

void acquire(void) {
  int expected = 0;
  while (!atomic_compare_exchange_weak(&lock, &expected, 1)) {
  }
}

void release(void) {
  lock = 0;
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
