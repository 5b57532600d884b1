// The consumer goes on at stage 1, but the write is done only at stage 2.
#include <pthread.h>
#include <stdint.h>

int g, ready;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *producer(void *arg) {
  pthread_mutex_lock(&m);
  ready = 1;
  pthread_mutex_unlock(&m);
  g = 1; // RACE
  pthread_mutex_lock(&m);
  ready = 2;
  pthread_mutex_unlock(&m);
  return NULL;
}

void *consumer(void *arg) {
  pthread_mutex_lock(&m);
  int seen = ready;
  pthread_mutex_unlock(&m);
  if (seen)
    return (void *)(intptr_t)g; // RACE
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
