// Only the library jumps to the error path, which is not locked.
// Mode: default
#include "codec.h"

int errors;

void *worker(void *arg) {
  jmp_buf on_error;
  if (setjmp(on_error))
    errors++; // RACE
  else
    codec_parse(-1, on_error);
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
