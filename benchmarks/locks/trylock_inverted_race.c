// The write happens where the try-lock failed.
#include <pthread.h>

int g;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *worker(void *arg) {
  int busy = pthread_mutex_trylock(&m);
  if (busy)
    g++; // RACE
  if (!busy)
    pthread_mutex_unlock(&m);
  return NULL;
}

void *owner(void *arg) {
  pthread_mutex_lock(&m);
  g++; // RACE
  pthread_mutex_unlock(&m);
  return NULL;
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_create(&t2, NULL, owner, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
