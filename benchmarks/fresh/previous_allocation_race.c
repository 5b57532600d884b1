// The site has a fresh object again, but the write goes to its previous one.
#include <pthread.h>
#include <stdlib.h>

int *shared;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *producer(void *arg) {
  int *previous = NULL;
  for (int i = 0; i < 2; i++) {
    int *p = calloc(1, sizeof *p);
    if (previous)
      *previous = 1; // RACE
    pthread_mutex_lock(&m);
    shared = p;
    pthread_mutex_unlock(&m);
    previous = p;
  }
  return NULL;
}

void *consumer(void *arg) {
  pthread_mutex_lock(&m);
  if (shared)
    *shared = 2; // RACE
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
