// Main waits, and then sets the semaphore up again.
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
  sem_wait(&s);
  sem_destroy(&s);
  sem_init(&s, 0, 1);
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  g++; // RACE
  return 0;
}
