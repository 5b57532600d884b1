// The block is filed while the other thread already runs.
// Mode: default
#include "codec.h"
#include <stdlib.h>

pthread_mutex_t library = PTHREAD_MUTEX_INITIALIZER;

void *worker(void *arg) {
  pthread_mutex_lock(&library);
  codec_tick(); // RACE
  pthread_mutex_unlock(&library);
  return NULL;
}

int main(void) {
  pthread_t t;
  int *ticks = calloc(1, sizeof *ticks);
  if (!ticks || pthread_create(&t, NULL, worker, NULL))
    return 1;
  pthread_mutex_lock(&library);
  codec_count_in(ticks);
  pthread_mutex_unlock(&library);
  int so_far = *ticks; // RACE
  pthread_join(t, NULL);
  return so_far;
}
