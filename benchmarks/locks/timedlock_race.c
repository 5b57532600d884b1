// The write goes ahead after the timed lock has given up.
#include <pthread.h>
#include <time.h>

int g;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *worker(void *arg) {
  struct timespec deadline = {0, 0};
  int late = pthread_mutex_timedlock(&m, &deadline);
  g++; // RACE
  if (!late)
    pthread_mutex_unlock(&m);
  return NULL;
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_create(&t2, NULL, worker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
