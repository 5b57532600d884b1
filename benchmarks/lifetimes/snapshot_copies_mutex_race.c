// The copy is made under the mutex, but it also reads the mutex, which the worker is trying to lock.
// Mode: default
#include <pthread.h>

struct stats {
  pthread_mutex_t lock;
  int hits;
} stats = {PTHREAD_MUTEX_INITIALIZER}, snapshot;

void *worker(void *arg) {
  pthread_mutex_lock(&stats.lock); // RACE
  stats.hits++;
  pthread_mutex_unlock(&stats.lock);
  return NULL;
}

int main(void) {
  pthread_t t;
  if (pthread_create(&t, NULL, worker, NULL))
    return 1;
  pthread_mutex_lock(&stats.lock);
  snapshot = stats; // RACE
  pthread_mutex_unlock(&stats.lock);
  pthread_join(t, NULL);
  return 0;
}
