// Each instance gets a pointer to its own element.
// Needs: TID+SLICE
#include <pthread.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

void *worker(void *arg) {
  int *mine = arg;
  *mine = 1;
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
