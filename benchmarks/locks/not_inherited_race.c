// A child does not hold the mutex that its parent held at the create.
#include <pthread.h>

int g;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *worker(void *arg) {
  g = 1; // RACE
  return NULL;
}

int main(void) {
  pthread_mutex_lock(&m);
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  g = 2; // RACE
  pthread_mutex_unlock(&m);
  return 0;
}
