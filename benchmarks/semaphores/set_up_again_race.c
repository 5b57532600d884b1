// The semaphore is set up anew while the worker is past its wait, so both get through.
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>

sem_t s;
atomic_int entered;
int g;

void *worker(void *arg) {
  sem_wait(&s);
  entered = 1;
  g = 1; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  sem_init(&s, 0, 1);
  pthread_create(&t, NULL, worker, NULL);
  while (!entered) {
  }
  sem_destroy(&s);
  sem_init(&s, 0, 1);
  sem_wait(&s);
  g = 2; // RACE
  return 0;
}
