// `qsort` calls a function of the library, which may touch anything that the library has.
// Mode: default
// Gap: a callback that a library has handed out
#include "codec.h"
#include <stdlib.h>

int main(void) {
  int frames[2] = {2, 1};
  qsort(frames, 2, sizeof *frames, codec_order());
  return 0;
}
