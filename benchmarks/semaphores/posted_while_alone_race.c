// Main posts before it starts any thread, so two may enter.
#include <pthread.h>
#include <semaphore.h>

int g;
sem_t s;

void *worker(void *arg) {
  sem_wait(&s);
  g++; // RACE
  sem_post(&s);
  return NULL;
}

int main(void) {
  sem_init(&s, 0, 1);
  sem_post(&s);
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_create(&t2, NULL, worker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
