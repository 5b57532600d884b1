// The lock is taken and released by the `__sync` builtins.
// Needs: TAS
#include <pthread.h>

extern int __VERIFIER_nondet_int(void);

int g;
int lock;

void acquire(void) {
  while (__sync_lock_test_and_set(&lock, 1)) {
  }
}

void release(void) {
  __sync_lock_release(&lock);
}

void *worker(void *arg) {
  acquire();
  g++;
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
