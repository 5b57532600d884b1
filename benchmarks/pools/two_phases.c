// The writer starts after the readers are joined.
// Needs: TID+POOL
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

int g;

void *reader(void *arg) {
  return (void *)(intptr_t)g;
}

void *writer(void *arg) {
  g = 1;
  return NULL;
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  if (n < 1)
    return 0;
  pthread_t *h = malloc(n * sizeof *h);
  for (int i = 0; i < n; i++)
    pthread_create(&h[i], NULL, reader, NULL);
  for (int i = 0; i < n; i++)
    pthread_join(h[i], NULL);
  pthread_t t;
  pthread_create(&t, NULL, writer, NULL);
  pthread_join(t, NULL);
  return 0;
}
