// A handler from `on_exit` writes through its argument while a thread still runs.
// Unconfirmed: the explorer does not run `on_exit`.
#include <pthread.h>
#include <stdlib.h>

int g;

void *worker(void *arg) {
  g = 1; // RACE
  return NULL;
}

void handler(int status, void *target) {
  *(int *)target = 2; // RACE
}

int main(void) {
  on_exit(handler, &g);
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  return 0;
}
