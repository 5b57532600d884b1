// The members add under the mutex, and main reads after it has joined them all.
// Needs: L+TID+POOL
#include <pthread.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

int sum;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *worker(void *arg) {
  pthread_mutex_lock(&m);
  sum++;
  pthread_mutex_unlock(&m);
  return NULL;
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  if (n < 1)
    return 0;
  pthread_t *h = malloc(n * sizeof *h);
  for (int i = 0; i < n; i++)
    pthread_create(&h[i], NULL, worker, NULL);
  for (int i = 0; i < n; i++)
    pthread_join(h[i], NULL);
  return sum;
}
