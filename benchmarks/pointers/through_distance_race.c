// The distance between two objects leads from one to the other.
// Unconfirmed: the explorer loses a pointer whose bits are taken apart.
#include <pthread.h>
#include <stdint.h>

extern unsigned __VERIFIER_nondet_uint(void);

int g, h;

void *worker(void *arg) {
  g = 1; // RACE
  return NULL;
}

int main(void) {
  int *base = __VERIFIER_nondet_uint() ? &h : &g;
  uintptr_t distance = (uintptr_t)&g - (uintptr_t)base;
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  if (base == &h)
    *(int *)((uintptr_t)&h + distance) = 2; // RACE
  return 0;
}
