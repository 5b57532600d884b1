// The threads take turns with the decoder.
// Mode: default
// Needs: L+TF
#include "codec.h"

int decoder;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *worker(void *arg) {
  pthread_mutex_lock(&m);
  codec_step(decoder);
  pthread_mutex_unlock(&m);
  return NULL;
}

int main(void) {
  pthread_t t;
  decoder = codec_open();
  if (pthread_create(&t, NULL, worker, NULL))
    return 1;
  worker(NULL);
  pthread_join(t, NULL);
  return 0;
}
