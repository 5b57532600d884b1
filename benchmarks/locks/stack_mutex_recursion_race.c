// Two live frames of a recursive function each hand out their own mutex.
#include <pthread.h>

int g;

void *worker(void *arg) {
  pthread_mutex_t *m = arg;
  pthread_mutex_lock(m);
  g++; // RACE
  pthread_mutex_unlock(m);
  return NULL;
}

void descend(int depth) {
  pthread_mutex_t m;
  pthread_mutex_init(&m, NULL);
  pthread_t t;
  pthread_create(&t, NULL, worker, &m);
  if (depth > 0)
    descend(depth - 1);
  pthread_join(t, NULL);
}

int main(void) {
  descend(1);
  return 0;
}
