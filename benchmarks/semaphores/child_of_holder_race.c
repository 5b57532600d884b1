// The holder's child does not hold the semaphore.
#include <pthread.h>
#include <semaphore.h>

int g;
sem_t s;

void *child(void *arg) {
  g++; // RACE
  return NULL;
}

void *worker(void *arg) {
  sem_wait(&s);
  pthread_t t;
  pthread_create(&t, NULL, child, NULL);
  sem_post(&s);
  return NULL;
}

int main(void) {
  sem_init(&s, 0, 1);
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_create(&t2, NULL, worker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
