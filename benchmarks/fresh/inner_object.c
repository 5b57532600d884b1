// The inner object is written before its holder is published.
// Needs: L+FR
#include <pthread.h>
#include <stdlib.h>

struct box {
  int *inner;
};
struct box *shared;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *producer(void *arg) {
  struct box *box = calloc(1, sizeof *box);
  int *inner = calloc(1, sizeof *inner);
  box->inner = inner;
  *inner = 1;
  pthread_mutex_lock(&m);
  shared = box;
  pthread_mutex_unlock(&m);
  return NULL;
}

void *consumer(void *arg) {
  pthread_mutex_lock(&m);
  if (shared && shared->inner)
    *shared->inner = 2;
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
