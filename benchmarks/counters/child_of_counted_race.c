// A counted thread leaves an uncounted child running.
#include <pthread.h>
#include <stdint.h>

int g, live;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t c = PTHREAD_COND_INITIALIZER;

void *child(void *arg) {
  return (void *)(intptr_t)g; // RACE
}

void *worker(void *arg) {
  pthread_t t;
  pthread_create(&t, NULL, child, NULL);
  pthread_mutex_lock(&m);
  live--;
  pthread_cond_broadcast(&c);
  pthread_mutex_unlock(&m);
  return NULL;
}

int main(void) {
  pthread_mutex_lock(&m);
  live++;
  pthread_mutex_unlock(&m);
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  pthread_mutex_lock(&m);
  while (live > 0)
    pthread_cond_wait(&c, &m);
  pthread_mutex_unlock(&m);
  g = 1; // RACE
  return 0;
}
