// `main` sets the semaphore up again while the worker may be blocked on it. Each thread makes another
// access first, and the samplers' machine has too few processors to get here.
// Mode: default
#include <pthread.h>
#include <semaphore.h>
#include <unistd.h>

sem_t go;
int waiting, rounds;

void *worker(void *arg) {
  waiting = 1;
  sem_wait(&go); // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  sem_init(&go, 0, 0);
  if (sysconf(_SC_NPROCESSORS_ONLN) <= 4 || pthread_create(&t, NULL, worker, NULL))
    return 0;
  rounds++;
  sem_init(&go, 0, 0); // RACE
  sem_post(&go);
  pthread_join(t, NULL);
  return 0;
}
