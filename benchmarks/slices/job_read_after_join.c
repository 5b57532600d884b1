// Each job is read as soon as its thread has been joined.
// Needs: TID+POOL+SLICE
#include <pthread.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

struct job {
  int out;
} jobs[10000];

int sum;

void *worker(void *arg) {
  struct job *job = arg;
  job->out = 1;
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
    if (pthread_create(&h[i], NULL, worker, &jobs[i]))
      abort();
  }
  for (int i = 0; i < n; i++) {
    pthread_join(h[i], NULL);
    sum += jobs[i].out;
  }
  return 0;
}
