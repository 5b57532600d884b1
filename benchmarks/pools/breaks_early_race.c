// The join loop may break early.
#include <pthread.h>
#include <stdint.h>

extern _Bool __VERIFIER_nondet_bool(void);

int g;

void *reader(void *arg) {
  return (void *)(intptr_t)g; // RACE
}

int main(void) {
  pthread_t h[4];
  for (int i = 0; i < 4; i++)
    pthread_create(&h[i], NULL, reader, NULL);
  for (int i = 0; i < 4; i++) {
    if (__VERIFIER_nondet_bool())
      break;
    pthread_join(h[i], NULL);
  }
  g = 1; // RACE
  return 0;
}
