// The library finds the block again by a constant that names it.
// Mode: default
#include "codec.h"
#include <stdlib.h>

pthread_mutex_t library = PTHREAD_MUTEX_INITIALIZER;

void *worker(void *arg) {
  pthread_mutex_lock(&library);
  codec_bump("frames"); // RACE
  pthread_mutex_unlock(&library);
  return NULL;
}

int main(void) {
  pthread_t t;
  int *frames = calloc(1, sizeof *frames);
  if (!frames || pthread_create(&t, NULL, worker, NULL))
    return 1;
  pthread_mutex_lock(&library);
  codec_register("frames", frames);
  pthread_mutex_unlock(&library);
  int so_far = *frames; // RACE
  pthread_join(t, NULL);
  return so_far;
}
