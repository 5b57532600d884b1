// Main fills in the previous element, which it has handed out.
#include <pthread.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

void *worker(void *arg) {
  int *mine = arg;
  *mine = 1; // RACE
  return NULL;
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  if (n < 1)
    return 0;
  int *a = calloc(n + 2L, sizeof *a);
  for (int i = 0; i < n; i++) {
    if (i > 0)
      a[i - 1] = i; // RACE
    pthread_t t;
    pthread_create(&t, NULL, worker, &a[i]);
  }
  return 0;
}
