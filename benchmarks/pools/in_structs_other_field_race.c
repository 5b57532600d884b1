// The loop joins the other handle of each struct.
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

struct worker {
  int id;
  pthread_t thread, spare;
};

int g;

void *reader(void *arg) {
  return (void *)(intptr_t)g; // RACE
}

void *idle(void *arg) {
  return NULL;
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  if (n < 1)
    return 0;
  struct worker *w = malloc(n * sizeof *w);
  for (int i = 0; i < n; i++) {
    pthread_create(&w[i].thread, NULL, reader, NULL);
    pthread_create(&w[i].spare, NULL, idle, NULL);
  }
  for (int i = 0; i < n; i++)
    pthread_join(w[i].spare, NULL);
  g = 1; // RACE
  return 0;
}
