// The thread exists on one of the paths to the write.
#include <pthread.h>
#include <stdint.h>

extern _Bool __VERIFIER_nondet_bool(void);

int g;

void *reader(void *arg) {
  return (void *)(intptr_t)g; // RACE
}

int main(void) {
  pthread_t t;
  if (__VERIFIER_nondet_bool())
    pthread_create(&t, NULL, reader, NULL);
  g = 1; // RACE
  return 0;
}
