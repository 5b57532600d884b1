// The library finds the hook in its own variable.
// Mode: default
#include "codec.h"

int warnings;

void count_warning(void) {
  warnings++; // RACE
}

void *worker(void *arg) {
  codec_check(0);
  return NULL;
}

int main(void) {
  pthread_t t;
  codec_on_warning = count_warning;
  if (pthread_create(&t, NULL, worker, NULL))
    return 1;
  int so_far = warnings; // RACE
  pthread_join(t, NULL);
  return so_far;
}
