// A wait that a signal interrupts is tried again.
// Mode: default
// Needs: TID+SEM
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>

int total;
sem_t turn;

void wake(int number) {}

void *worker(void *arg) {
  while (sem_wait(&turn) != 0)
    continue;
  total++;
  sem_post(&turn);
  return NULL;
}

int main(void) {
  sem_init(&turn, 0, 1);
  struct sigaction action = {.sa_handler = wake};
  sigaction(SIGUSR1, &action, NULL);
  pthread_t t;
  if (pthread_create(&t, NULL, worker, NULL))
    return 1;
  pthread_kill(t, SIGUSR1);
  worker(NULL);
  pthread_join(t, NULL);
  return 0;
}
