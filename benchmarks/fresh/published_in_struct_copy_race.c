// The object is published inside a struct that is copied.
#include <pthread.h>
#include <stdlib.h>

struct view {
  int length;
  int *data;
};
struct view shared;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *producer(void *arg) {
  struct view mine = {1, calloc(1, sizeof(int))};
  pthread_mutex_lock(&m);
  shared = mine;
  pthread_mutex_unlock(&m);
  *mine.data = 1; // RACE
  return NULL;
}

void *consumer(void *arg) {
  pthread_mutex_lock(&m);
  if (shared.data)
    *shared.data = 2; // RACE
  pthread_mutex_unlock(&m);
  return NULL;
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, producer, NULL);
  pthread_create(&t2, NULL, consumer, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
