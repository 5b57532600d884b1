// A call that is only given a message uses the counter that an earlier one was given.
// Mode: default
#include "codec.h"

int messages;

void *worker(void *arg) {
  codec_log("started"); // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  codec_count_in(&messages);
  if (pthread_create(&t, NULL, worker, NULL))
    return 1;
  int so_far = messages; // RACE
  pthread_join(t, NULL);
  return so_far;
}
