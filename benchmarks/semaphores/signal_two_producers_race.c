// The consumer waits for one of two producers.
#include <pthread.h>
#include <semaphore.h>
#include <stdint.h>

int g;
sem_t s;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *producer(void *arg) {
  pthread_mutex_lock(&m);
  g = 1; // RACE
  pthread_mutex_unlock(&m);
  sem_post(&s);
  return NULL;
}

void *consumer(void *arg) {
  sem_wait(&s);
  return (void *)(intptr_t)g; // RACE
}

int main(void) {
  sem_init(&s, 0, 0);
  pthread_t t1;
  pthread_create(&t1, NULL, consumer, NULL);
  for (int i = 0; i < 2; i++) {
    pthread_t t2;
    pthread_create(&t2, NULL, producer, NULL);
  }
  return 0;
}
