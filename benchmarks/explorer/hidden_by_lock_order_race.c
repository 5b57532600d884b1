// The mutex orders the writes in one schedule, but not in the other.
#include <pthread.h>

int g;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *first(void *arg) {
  g = 1; // RACE
  pthread_mutex_lock(&m);
  pthread_mutex_unlock(&m);
  return NULL;
}

void *second(void *arg) {
  pthread_mutex_lock(&m);
  pthread_mutex_unlock(&m);
  g = 2; // RACE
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
