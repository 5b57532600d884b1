// An address is copied bit by bit, through branches, and becomes a pointer again in a union.
// Mode: default
#include <pthread.h>
#include <stdint.h>

int spare;
union {
  uintptr_t bits;
  int *pointer;
} copy = {.pointer = &spare};

void *worker(void *arg) {
  *copy.pointer = 1; // RACE
  return NULL;
}

int main(void) {
  static int cell;
  pthread_t t;
  uintptr_t bits = 0;
  for (int i = 0; i < 64; i++)
    if ((uintptr_t)&cell >> i & 1)
      bits |= (uintptr_t)1 << i;
  if (bits)
    copy.bits = bits;
  if (pthread_create(&t, NULL, worker, NULL))
    return 1;
  cell = 2; // RACE
  pthread_join(t, NULL);
  return 0;
}
