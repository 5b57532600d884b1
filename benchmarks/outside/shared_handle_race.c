// The number stands for a decoder, which two threads advance at once.
// Mode: default
#include "codec.h"

int decoder;

void *worker(void *arg) {
  codec_step(decoder); // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  decoder = codec_open();
  if (pthread_create(&t, NULL, worker, NULL))
    return 1;
  codec_step(decoder); // RACE
  pthread_join(t, NULL);
  return 0;
}
