// The worker has detached itself, so the join may fail at once.
// Mode: default
#include <pthread.h>

int result;

void *worker(void *arg) {
  pthread_detach(pthread_self());
  result = 1; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  if (pthread_create(&t, NULL, worker, NULL))
    return 1;
  pthread_join(t, NULL);
  return result; // RACE
}
