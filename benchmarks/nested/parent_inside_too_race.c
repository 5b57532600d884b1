// The child of an outer critical section races with a sibling's child.
#include <pthread.h>

int g;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *child(void *arg) {
  g++; // RACE
  return NULL;
}

void *middle(void *arg) {
  pthread_t t;
  pthread_create(&t, NULL, child, NULL);
  pthread_join(t, NULL);
  return NULL;
}

int main(void) {
  pthread_mutex_lock(&m);
  pthread_t t1, t2;
  pthread_create(&t1, NULL, middle, NULL);
  pthread_create(&t2, NULL, child, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  pthread_mutex_unlock(&m);
  return 0;
}
