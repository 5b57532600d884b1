// A call with a buffer of its own also reads the settings.
// Mode: default
#include "codec.h"

char prefix[8] = "<", suffix[8] = ">";

void *worker(void *arg) {
  char text[16] = "frame";
  codec_decode(text); // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  codec_quote_with(prefix, suffix);
  if (pthread_create(&t, NULL, worker, NULL))
    return 1;
  prefix[0] = '['; // RACE
  return pthread_join(t, NULL);
}
