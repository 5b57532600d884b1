// A handler ends the manager before it has joined its worker.
// Mode: default
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>

int result;

void quit(int number) {
  pthread_exit(NULL);
}

void *worker(void *arg) {
  result = 1; // RACE
  return NULL;
}

void *manager(void *arg) {
  pthread_t t;
  if (pthread_create(&t, NULL, worker, NULL))
    abort();
  raise(SIGTERM);
  pthread_join(t, NULL);
  return NULL;
}

int main(void) {
  pthread_t t;
  signal(SIGTERM, quit);
  if (pthread_create(&t, NULL, manager, NULL))
    return 1;
  pthread_join(t, NULL);
  return result; // RACE
}
