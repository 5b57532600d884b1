// Each instance fills in its own struct, and main reads them after the joins.
// Needs: TID+POOL+SLICE
#include <pthread.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

struct job {
  pthread_t thread;
  int result;
};

void *worker(void *arg) {
  struct job *job = arg;
  job->result = 1;
  return NULL;
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  if (n < 1)
    return 0;
  struct job *jobs = calloc(n + 1L, sizeof *jobs);
  int sum = 0;
  for (int i = 0; i < n; i++)
    pthread_create(&jobs[i].thread, NULL, worker, &jobs[i]);
  for (int i = 0; i < n; i++) {
    pthread_join(jobs[i].thread, NULL);
  }
  for (int i = 0; i < n; i++)
    sum += jobs[i].result;
  return sum;
}
