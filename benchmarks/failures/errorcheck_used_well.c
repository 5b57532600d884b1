// An error-checking mutex refuses nothing to a thread that keeps the rules.
// Needs: none
#define _GNU_SOURCE
#include <pthread.h>

int refusals;
pthread_mutex_t m = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;

void *worker(void *arg) {
  if (pthread_mutex_lock(&m) != 0 || pthread_mutex_unlock(&m) != 0)
    refusals++;
  return NULL;
}

int main(void) {
  pthread_t t;
  if (pthread_create(&t, NULL, worker, NULL))
    return 1;
  worker(NULL);
  pthread_join(t, NULL);
  return refusals;
}
