// The parent may exit between its two loops.
#include <pthread.h>
#include <stdint.h>

extern _Bool __VERIFIER_nondet_bool(void);

int g;

void *reader(void *arg) {
  return (void *)(intptr_t)g; // RACE
}

void *parent(void *arg) {
  pthread_t h[2];
  for (int i = 0; i < 2; i++)
    pthread_create(&h[i], NULL, reader, NULL);
  if (__VERIFIER_nondet_bool())
    pthread_exit(NULL);
  for (int i = 0; i < 2; i++)
    pthread_join(h[i], NULL);
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, parent, NULL);
  pthread_join(t, NULL);
  g = 1; // RACE
  return 0;
}
