// One allocation holds two mutexes.
#include <pthread.h>
#include <stdlib.h>

int g;

void *worker(void *arg) {
  pthread_mutex_t *m = arg;
  pthread_mutex_lock(m);
  g++; // RACE
  pthread_mutex_unlock(m);
  return NULL;
}

int main(void) {
  pthread_mutex_t *m = malloc(2 * sizeof *m);
  for (int i = 0; i < 2; i++)
    pthread_mutex_init(&m[i], NULL);
  for (int i = 0; i < 2; i++) {
    pthread_t t;
    pthread_create(&t, NULL, worker, m + i);
  }
  return 0;
}
