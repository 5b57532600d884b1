// Main redirects the shared lock pointer while a thread holds the old mutex.
#include <pthread.h>

int g;
pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER;
pthread_mutex_t b = PTHREAD_MUTEX_INITIALIZER;
pthread_mutex_t guard = PTHREAD_MUTEX_INITIALIZER;
pthread_mutex_t *current = &a;

void *worker(void *arg) {
  pthread_mutex_lock(&guard);
  pthread_mutex_t *m = current;
  pthread_mutex_unlock(&guard);
  pthread_mutex_lock(m);
  g++; // RACE
  pthread_mutex_unlock(m);
  return NULL;
}

int main(void) {
  pthread_t t1;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_mutex_lock(&guard);
  current = &b;
  pthread_mutex_unlock(&guard);
  pthread_t t2;
  pthread_create(&t2, NULL, worker, NULL);
  return 0;
}
