// Tickets are drawn by lowering a counter under a mutex.
// Needs: L+TID+TICKET
#include <pthread.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

pthread_mutex_t m;
int left = 1000;
int a[1000];

void *worker(void *arg) {
  for (;;) {
    pthread_mutex_lock(&m);
    int t = --left;
    pthread_mutex_unlock(&m);
    if (t < 0)
      break;
    a[t]++;
  }
  return NULL;
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  if (n < 1 || n > 10000)
    return 0;
  pthread_t *h = malloc(n * sizeof *h);
  if (!h)
    return 1;
  for (int i = 0; i < n; i++)
    if (pthread_create(&h[i], NULL, worker, NULL))
      abort();
  for (int i = 0; i < n; i++)
    pthread_join(h[i], NULL);
  return 0;
}
