// A wait on an error-checking mutex that is not held fails with `EPERM`.
#define _GNU_SOURCE
#include <pthread.h>

int last_error;
pthread_mutex_t m = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
pthread_cond_t ready = PTHREAD_COND_INITIALIZER;

void *worker(void *arg) {
  int error = pthread_cond_wait(&ready, &m);
  if (error)
    last_error = error; // RACE
  return NULL;
}

int main(void) {
  pthread_t t1, t2;
  if (pthread_create(&t1, NULL, worker, NULL) || pthread_create(&t2, NULL, worker, NULL))
    return 1;
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
