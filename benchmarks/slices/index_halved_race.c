// Two instances get the same index.
#include <pthread.h>
#include <stdint.h>

extern int __VERIFIER_nondet_int(void);

int a[1001];

void *worker(void *arg) {
  int i = (int)(intptr_t)arg;
  a[i] = 1; // RACE
  return NULL;
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  if (n < 1 || n > 1000)
    return 0;
  for (int i = 0; i < n; i++) {
    pthread_t t;
    pthread_create(&t, NULL, worker, (void *)(intptr_t)(i / 2));
  }
  return 0;
}
