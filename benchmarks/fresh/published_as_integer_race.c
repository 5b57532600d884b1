// The object's address is published as an integer.
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

uintptr_t shared;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *producer(void *arg) {
  int *p = calloc(1, sizeof *p);
  pthread_mutex_lock(&m);
  shared = (uintptr_t)p;
  pthread_mutex_unlock(&m);
  *p = 1; // RACE
  return NULL;
}

void *consumer(void *arg) {
  pthread_mutex_lock(&m);
  if (shared)
    *(int *)shared = 2; // RACE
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
