// The next allocation can get the address of a freed one.
// Unconfirmed: the explorer never reuses an address.
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

int g;

void *worker(void *arg) {
  g = 1; // RACE
  return NULL;
}

int main(void) {
  void *first = malloc(8);
  uintptr_t address = (uintptr_t)first;
  free(first);
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  if ((uintptr_t)malloc(8) == address)
    g = 2; // RACE
  return 0;
}
