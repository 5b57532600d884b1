// The library never learns of the mutex, which stays held across the call.
// Mode: default
// Needs: L
#include "codec.h"

int frames;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *worker(void *arg) {
  pthread_mutex_lock(&m);
  codec_check(1);
  frames++;
  pthread_mutex_unlock(&m);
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
