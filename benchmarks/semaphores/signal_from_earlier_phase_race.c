// Main's wait belongs to the semaphore as it was before it was set up again.
#include <pthread.h>
#include <semaphore.h>

int g;
sem_t s;

void *producer(void *arg) {
  g = 1; // RACE
  sem_post(&s);
  return NULL;
}

int main(void) {
  sem_init(&s, 0, 1);
  sem_wait(&s);
  sem_destroy(&s);
  sem_init(&s, 0, 0);
  pthread_t t;
  pthread_create(&t, NULL, producer, NULL);
  return g; // RACE
}
