// An unknown function hands on what its callback returns.
// Unconfirmed: the explorer does not run unknown functions.
#include <pthread.h>

extern void *call(void *(*callback)(void));

int g;

void *worker(void *arg) {
  g = 1; // RACE
  return NULL;
}

void *get(void) {
  return &g;
}

int main(void) {
  int *p = call(get);
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  *p = 2; // RACE
  return 0;
}
