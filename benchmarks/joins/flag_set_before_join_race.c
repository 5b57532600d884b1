// `done` is set before the join, so the thread may read that value.
#include <pthread.h>

int done, g;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *worker(void *arg) {
  pthread_mutex_lock(&m);
  int is_done = done;
  pthread_mutex_unlock(&m);
  if (is_done)
    g = 1; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  pthread_mutex_lock(&m);
  done = 1;
  pthread_mutex_unlock(&m);
  g = 2; // RACE
  pthread_join(t, NULL);
  return 0;
}
