// The handler returns, so the manager does join its worker.
// Mode: default
// Needs: TID+J
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>

int result;

void ignore(int number) {}

void *worker(void *arg) {
  result = 1;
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
  signal(SIGTERM, ignore);
  if (pthread_create(&t, NULL, manager, NULL))
    return 1;
  pthread_join(t, NULL);
  return result;
}
