// Each thread makes sure that the mutex is set up, but only one sets it up.
// Mode: default
// Needs: L+ONCE
#include <pthread.h>

int total;
pthread_mutex_t m;
pthread_once_t once = PTHREAD_ONCE_INIT;

void set_up(void) {
  pthread_mutex_init(&m, NULL);
}

void *worker(void *arg) {
  pthread_once(&once, set_up);
  pthread_mutex_lock(&m);
  total++;
  pthread_mutex_unlock(&m);
  return NULL;
}

int main(void) {
  pthread_t t;
  if (pthread_create(&t, NULL, worker, NULL))
    return 1;
  worker(NULL);
  pthread_join(t, NULL);
  return 0;
}
