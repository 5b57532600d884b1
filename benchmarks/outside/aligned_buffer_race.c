// A buffer from a library is still that buffer once its address has been rounded up.
// Mode: default
#include "codec.h"
#include <stdint.h>

int *samples;

void *worker(void *arg) {
  *samples = 1; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  samples = (int *)(((uintptr_t)codec_allocate(64) + 7) & ~(uintptr_t)7);
  if (pthread_create(&t, NULL, worker, NULL))
    return 1;
  *samples = 2; // RACE
  pthread_join(t, NULL);
  return 0;
}
