// One helper starts the pool and another joins it.
// Needs: TID+POOL
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

int g;

void *reader(void *arg) {
  return (void *)(intptr_t)g;
}

void start_all(pthread_t *h, int n) {
  for (int i = 0; i < n; i++)
    pthread_create(&h[i], NULL, reader, NULL);
}

void join_all(pthread_t *h, int n) {
  for (int i = 0; i < n; i++)
    pthread_join(h[i], NULL);
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  if (n < 1)
    return 0;
  pthread_t *h = malloc(n * sizeof *h);
  start_all(h, n);
  join_all(h, n);
  g = 1;
  return 0;
}
