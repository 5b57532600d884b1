// Each thread finds its index in its job, while an unrelated thread runs.
// Needs: TID+SLICE
#include <pthread.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

struct job {
  int id;
} jobs[10000];

int a[10000];

void *logger(void *arg) {
  return NULL;
}

void *worker(void *arg) {
  struct job *job = arg;
  a[job->id]++;
  return NULL;
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  if (n < 1 || n > 10000)
    return 0;
  pthread_t *h = malloc(n * sizeof *h);
  if (!h)
    return 1;
  pthread_t t;
  if (pthread_create(&t, NULL, logger, NULL))
    abort();
  for (int i = 0; i < n; i++) {
    jobs[i].id = i;
    if (pthread_create(&h[i], NULL, worker, &jobs[i]))
      abort();
  }
  for (int i = 0; i < n; i++)
    pthread_join(h[i], NULL);
  return 0;
}
