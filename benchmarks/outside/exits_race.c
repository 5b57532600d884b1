// The library calls `exit`, so the exit handler runs before the join.
// Mode: default
#include "codec.h"
#include <stdio.h>
#include <stdlib.h>

int frames;

void report(void) {
  printf("%d\n", frames); // RACE
}

void *worker(void *arg) {
  frames++; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  atexit(report);
  if (pthread_create(&t, NULL, worker, NULL))
    return 1;
  codec_check(-1);
  pthread_join(t, NULL);
  return 0;
}
