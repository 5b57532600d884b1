// Each thread hands the library its own buffer, and no call could ask for that of another.
// Needs: FR
// Mode: default
#include "codec.h"

void *worker(void *arg) {
  char text[16] = "frame";
  codec_decode(text);
  text[0] = codec_hash(text);
  return NULL;
}

int main(void) {
  pthread_t t;
  for (int i = 0; i < 2; i++)
    if (pthread_create(&t, NULL, worker, NULL))
      return 1;
  return 0;
}
