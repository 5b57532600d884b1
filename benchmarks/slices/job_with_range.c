// Each job names the bounds of its range.
// Needs: TID+SLICE
#include <pthread.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

struct job {
  int from, to;
} jobs[10000];

int a[1000000];

void *worker(void *arg) {
  struct job *job = arg;
  for (int k = job->from; k < job->to; k++)
    a[k]++;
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
    jobs[i].from = i * 100;
    jobs[i].to = (i + 1) * 100;
    if (pthread_create(&h[i], NULL, worker, &jobs[i]))
      abort();
  }
  for (int i = 0; i < n; i++)
    pthread_join(h[i], NULL);
  return 0;
}
