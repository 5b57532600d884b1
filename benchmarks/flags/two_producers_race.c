// The flag shows that one of two producers is done.
#include <pthread.h>
#include <stdint.h>

int g, ready;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *producer(void *arg) {
  pthread_mutex_lock(&m);
  g = 1; // RACE
  pthread_mutex_unlock(&m);
  pthread_mutex_lock(&m);
  ready = 1;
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
  for (int i = 0; i < 2; i++) {
    pthread_t t;
    pthread_create(&t, NULL, producer, NULL);
  }
  pthread_t t;
  pthread_create(&t, NULL, consumer, NULL);
  return 0;
}
