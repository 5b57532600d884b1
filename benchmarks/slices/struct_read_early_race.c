// Main reads the next struct when it has joined only this one.
#include <pthread.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

struct job {
  pthread_t thread;
  int result;
};

void *worker(void *arg) {
  struct job *job = arg;
  job->result = 1; // RACE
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
    sum += jobs[i + 1].result; // RACE
  }
  return sum;
}
