// The amount added may be zero.
#include <pthread.h>
#include <stdatomic.h>

extern int __VERIFIER_nondet_int(void);
extern _Bool __VERIFIER_nondet_bool(void);

int a[256];
atomic_int next;

void *worker(void *arg) {
  int ticket = atomic_fetch_add(&next, __VERIFIER_nondet_bool());
  if (ticket < 256)
    a[ticket] = 1; // RACE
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
