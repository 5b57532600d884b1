// The objects are distinct, but point to one payload.
#include <pthread.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

struct job {
  int value;
  int *payload;
};

int g;

void *worker(void *arg) {
  struct job *job = arg;
  *job->payload = 1; // RACE
  return NULL;
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  if (n < 1)
    return 0;
  for (int i = 0; i < n; i++) {
    struct job *job = calloc(1, sizeof *job);
    job->payload = &g;
    pthread_t t;
    pthread_create(&t, NULL, worker, job);
  }
  return 0;
}
