// A function without a body sets the semaphore up, and may give it any value.
// Unconfirmed: the function has no body.
#include <pthread.h>
#include <semaphore.h>

extern void set_up(sem_t *s);
sem_t s;
int g;

void *worker(void *arg) {
  sem_wait(&s);
  g++; // RACE
  sem_post(&s);
  return NULL;
}

int main(void) {
  pthread_t a, b;
  set_up(&s);
  pthread_create(&a, NULL, worker, NULL);
  pthread_create(&b, NULL, worker, NULL);
  return 0;
}
