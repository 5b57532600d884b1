// A signal makes `sem_wait` return without the semaphore, and the worker goes on regardless.
// Mode: default
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>

int total;
sem_t turn;

void wake(int number) {}

void *worker(void *arg) {
  sem_wait(&turn);
  total++; // RACE
  sem_post(&turn);
  return NULL;
}

int main(void) {
  struct sigaction action = {.sa_handler = wake};
  sigaction(SIGUSR1, &action, NULL);
  sem_init(&turn, 0, 1);
  pthread_t t;
  if (pthread_create(&t, NULL, worker, NULL))
    return 1;
  sem_wait(&turn);
  pthread_kill(t, SIGUSR1);
  total++; // RACE
  sem_post(&turn);
  pthread_join(t, NULL);
  return 0;
}
