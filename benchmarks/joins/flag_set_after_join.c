// `done` is set after the join, so the thread cannot read that value, and never writes `g`.
// Needs: TID+J
#include <pthread.h>

int done, g;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *worker(void *arg) {
  pthread_mutex_lock(&m);
  int is_done = done;
  pthread_mutex_unlock(&m);
  if (is_done)
    g = 1;
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  g = 2;
  pthread_join(t, NULL);
  pthread_mutex_lock(&m);
  done = 1;
  pthread_mutex_unlock(&m);
  return 0;
}
