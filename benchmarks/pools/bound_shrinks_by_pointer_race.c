// A helper changes the bound through a pointer.
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

int g;

void *reader(void *arg) {
  return (void *)(intptr_t)g; // RACE
}

void shrink(int *n) {
  --*n;
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  if (n < 1)
    return 0;
  pthread_t *h = malloc(n * sizeof *h);
  for (int i = 0; i < n; i++) {
    pthread_create(&h[i], NULL, reader, NULL);
  }
  shrink(&n);
  for (int i = 0; i < n; i++)
    pthread_join(h[i], NULL);
  g = 1; // RACE
  return 0;
}
