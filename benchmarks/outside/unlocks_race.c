// The library unlocks the mutex that it is given.
// Mode: default
#include "codec.h"

int frames;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *worker(void *arg) {
  pthread_mutex_lock(&m);
  codec_wake(&m);
  frames++; // RACE
  return NULL;
}

int main(void) {
  pthread_t t1, t2;
  if (pthread_create(&t1, NULL, worker, NULL) || pthread_create(&t2, NULL, worker, NULL))
    return 1;
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
