// The producer writes again after its first post.
#include <pthread.h>
#include <semaphore.h>
#include <stdint.h>

int g;
sem_t s;

void *producer(void *arg) {
  for (int i = 0; i < 2; i++) {
    g = i; // RACE
    sem_post(&s);
  }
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
  pthread_t t2;
  pthread_create(&t2, NULL, producer, NULL);
  return 0;
}
