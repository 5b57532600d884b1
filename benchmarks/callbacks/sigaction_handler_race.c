// The handler, installed through a struct, runs beside main.
#include <pthread.h>
#include <signal.h>

int g;

void handler(int number) {
  g = number; // RACE
}

void *worker(void *arg) {
  raise(SIGUSR1);
  return NULL;
}

int main(void) {
  struct sigaction action = {0};
  action.sa_handler = handler;
  sigaction(SIGUSR1, &action, NULL);
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  g = 0; // RACE
  pthread_join(t, NULL);
  return 0;
}
