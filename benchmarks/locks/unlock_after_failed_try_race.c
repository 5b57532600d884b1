// The poller unlocks even when its try has failed, and so frees the mutex that `main` holds.
// Mode: default
#include <pthread.h>

int total;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *poller(void *arg) {
  pthread_mutex_trylock(&m);
  pthread_mutex_unlock(&m);
  pthread_mutex_lock(&m);
  total++; // RACE
  pthread_mutex_unlock(&m);
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_mutex_lock(&m);
  if (pthread_create(&t, NULL, poller, NULL))
    return 1;
  total++; // RACE
  pthread_mutex_unlock(&m);
  pthread_join(t, NULL);
  return 0;
}
