// Each thread draws a different index with an atomic add.
// Needs: L+TICKET
#include <pthread.h>
#include <stdatomic.h>

extern int __VERIFIER_nondet_int(void);

int a[256];
atomic_int next;

void *worker(void *arg) {
  int ticket = atomic_fetch_add(&next, 1);
  if (ticket < 256)
    a[ticket] = 1;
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
