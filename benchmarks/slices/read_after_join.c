// Each element is read as soon as its thread has been joined.
// Needs: TID+POOL+SLICE
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

int a[10000], sum;

void *worker(void *arg) {
  int id = (intptr_t)arg;
  a[id] = id;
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
    if (pthread_create(&h[i], NULL, worker, (void *)(intptr_t)i))
      abort();
  }
  for (int i = 0; i < n; i++) {
    pthread_join(h[i], NULL);
    sum += a[i];
  }
  return 0;
}
