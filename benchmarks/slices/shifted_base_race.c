// The instances index from different bases.
#include <pthread.h>
#include <stdint.h>

extern _Bool __VERIFIER_nondet_bool(void);

int a[4];

void *worker(void *arg) {
  int *base = __VERIFIER_nondet_bool() ? a : a + 1;
  base[(int)(intptr_t)arg] = 1; // RACE
  return NULL;
}

int main(void) {
  for (int i = 0; i < 2; i++) {
    pthread_t t;
    pthread_create(&t, NULL, worker, (void *)(intptr_t)i);
  }
  return 0;
}
