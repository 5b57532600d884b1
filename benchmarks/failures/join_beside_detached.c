// Only another thread is detached, so the join waits.
// Mode: default
// Needs: TID+J
#include <pthread.h>

int result;

void *daemon_thread(void *arg) {
  pthread_detach(pthread_self());
  return NULL;
}

void *worker(void *arg) {
  result = 1;
  return NULL;
}

int main(void) {
  pthread_t d, t;
  if (pthread_create(&d, NULL, daemon_thread, NULL) || pthread_create(&t, NULL, worker, NULL))
    return 1;
  pthread_join(t, NULL);
  return result;
}
