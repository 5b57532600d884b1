// A round may leave the index as it is, so the next overwrites the handle.
#include <pthread.h>
#include <stdint.h>

extern _Bool __VERIFIER_nondet_bool(void);

int g;

void *reader(void *arg) {
  return (void *)(intptr_t)g; // RACE
}

int main(void) {
  pthread_t h[2];
  int i = 0, retried = 0;
  while (i < 2) {
    pthread_create(&h[i], NULL, reader, NULL);
    if (!retried && __VERIFIER_nondet_bool())
      retried = 1;
    else
      i++;
  }
  for (int k = 0; k < 2; k++)
    pthread_join(h[k], NULL);
  g = 1; // RACE
  return 0;
}
