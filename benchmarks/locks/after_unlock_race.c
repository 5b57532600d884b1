// The second thread writes once more after it unlocks.
#include <pthread.h>

int g;
pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER;
pthread_mutex_t b = PTHREAD_MUTEX_INITIALIZER;

void *first(void *arg) {
  pthread_mutex_lock(&a);
  g++; // RACE
  pthread_mutex_unlock(&a);
  return NULL;
}

void *second(void *arg) {
  pthread_mutex_lock(&a);
  g++;
  pthread_mutex_unlock(&a);
  g = 0; // RACE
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
