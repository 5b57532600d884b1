// The library puts the address of a local in a variable of its own, where a thread follows it.
// Mode: default
#include "codec.h"

void *worker(void *arg) {
  ++*codec_counter; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  int ticks = 0;
  codec_count_in(&ticks);
  if (pthread_create(&t, NULL, worker, NULL))
    return 1;
  int so_far = ticks; // RACE
  pthread_join(t, NULL);
  return so_far;
}
