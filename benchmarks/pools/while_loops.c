// The `while` loops create and join the same range.
// Needs: TID+POOL
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

int g;

void *reader(void *arg) {
  return (void *)(intptr_t)g;
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  if (n < 1)
    return 0;
  pthread_t *h = malloc(n * sizeof *h);
  int i = 0;
  while (i < n) {
    pthread_create(&h[i], NULL, reader, NULL);
    i++;
  }
  i = 0;
  while (i < n) {
    pthread_join(h[i], NULL);
    i++;
  }
  g = 1;
  return 0;
}
