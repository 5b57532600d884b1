// A setting comes back through an argument.
// Mode: default
#include "codec.h"

int ticks;

void *worker(void *arg) {
  int *counter;
  codec_get_counter(&counter);
  ++*counter; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  codec_count_in(&ticks);
  if (pthread_create(&t, NULL, worker, NULL))
    return 1;
  ticks++; // RACE
  return pthread_join(t, NULL);
}
