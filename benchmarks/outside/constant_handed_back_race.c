// One call only reads the text, but hands back a pointer through which the next one writes it.
// Mode: default
#include "codec.h"

char text[] = "header:data";

void *worker(void *arg) {
  return (void *)(long)text[8]; // RACE
}

int main(void) {
  pthread_t t;
  char *data = codec_skip_header(text);
  if (pthread_create(&t, NULL, worker, NULL))
    return 1;
  codec_decode(data); // RACE
  pthread_join(t, NULL);
  return 0;
}
