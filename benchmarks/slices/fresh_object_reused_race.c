// The object is allocated in every other round only.
#include <pthread.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

struct job {
  int value;
};

void *worker(void *arg) {
  struct job *job = arg;
  job->value = 1; // RACE
  return NULL;
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  if (n < 1)
    return 0;
  struct job *job = NULL;
  for (int i = 0; i < n; i++) {
    if (i % 2 == 0)
      job = calloc(1, sizeof *job);
    pthread_t t;
    pthread_create(&t, NULL, worker, job);
  }
  return 0;
}
