// The instance writes a `long` through a pointer to an `int` slot.
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);

void *worker(void *arg) {
  memset(arg, 1, sizeof(long)); // RACE
  return NULL;
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  if (n < 1)
    return 0;
  int *a = calloc(n + 2L, sizeof *a);
  for (int i = 0; i < n; i++) {
    pthread_t t;
    pthread_create(&t, NULL, worker, &a[i]);
  }
  return 0;
}
