// The handles are fields of an array of structs.
// Needs: TID+POOL
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

struct worker {
  int id;
  pthread_t thread;
};

int g;

void *reader(void *arg) {
  return (void *)(intptr_t)g;
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  if (n < 1)
    return 0;
  struct worker *w = malloc(n * sizeof *w);
  for (int i = 0; i < n; i++) {
    pthread_create(&w[i].thread, NULL, reader, NULL);
  }
  for (int i = 0; i < n; i++)
    pthread_join(w[i].thread, NULL);
  g = 1;
  return 0;
}
