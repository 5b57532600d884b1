// Each thread finds its index in its own element of an array.
// Needs: TID+SLICE
#include <pthread.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

int a[10000], ids[10000];

void *worker(void *arg) {
  a[*(int *)arg]++;
  return NULL;
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  if (n < 1 || n > 10000)
    return 0;
  pthread_t *h = malloc(n * sizeof *h);
  if (!h)
    return 1;
  for (int i = 0; i < n; i++) {
    ids[i] = i;
    if (pthread_create(&h[i], NULL, worker, &ids[i]))
      abort();
  }
  for (int i = 0; i < n; i++)
    pthread_join(h[i], NULL);
  return 0;
}
