// One helper allocates two mutexes.
#include <pthread.h>
#include <stdlib.h>

int g;

pthread_mutex_t *make(void) {
  pthread_mutex_t *m = malloc(sizeof *m);
  pthread_mutex_init(m, NULL);
  return m;
}

void *worker(void *arg) {
  pthread_mutex_t *m = arg;
  pthread_mutex_lock(m);
  g++; // RACE
  pthread_mutex_unlock(m);
  return NULL;
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, make());
  pthread_create(&t2, NULL, worker, make());
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
