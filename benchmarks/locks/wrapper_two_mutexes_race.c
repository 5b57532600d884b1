// The same wrapper is called with two different mutexes.
#include <pthread.h>

int g;
pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER;
pthread_mutex_t b = PTHREAD_MUTEX_INITIALIZER;

void bump(pthread_mutex_t *m) {
  pthread_mutex_lock(m);
  g++; // RACE
  pthread_mutex_unlock(m);
}

void *first(void *arg) {
  bump(&a);
  return NULL;
}

void *second(void *arg) {
  bump(&b);
  return NULL;
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, first, NULL);
  pthread_create(&t2, NULL, second, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
