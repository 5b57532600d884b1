// A call that returns the old setting also keeps the new one.
// Mode: default
#include "codec.h"

int ticks;

void *worker(void *arg) {
  codec_tick(); // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  codec_swap_counter(&ticks);
  if (pthread_create(&t, NULL, worker, NULL))
    return 1;
  ticks++; // RACE
  return pthread_join(t, NULL);
}
