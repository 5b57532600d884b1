// The counter is one byte wide, so it wraps round.
#include <pthread.h>
#include <stdatomic.h>

extern int __VERIFIER_nondet_int(void);

int a[256];
atomic_uchar next;

void *worker(void *arg) {
  int ticket = atomic_fetch_add(&next, 128);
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
