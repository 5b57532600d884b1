// Two sites fill one array in turns.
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
  if (n < 1 || n > 10000)
    return 0;
  pthread_t *h = malloc(2 * n * sizeof *h);
  if (!h)
    return 1;
  for (int i = 0; i < n; i++) {
    if (pthread_create(&h[2 * i], NULL, reader, NULL))
      abort();
    if (pthread_create(&h[2 * i + 1], NULL, reader, NULL))
      abort();
  }
  for (int i = 0; i < 2 * n; i++)
    pthread_join(h[i], NULL);
  g = 1;
  return 0;
}
