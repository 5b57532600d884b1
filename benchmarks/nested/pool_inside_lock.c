// A whole pool starts and is joined inside the critical section.
// Needs: L+TID+POOL+NEST
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

int g;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *reader(void *arg) {
  return (void *)(intptr_t)g;
}

void *rival(void *arg) {
  pthread_mutex_lock(&m);
  g++;
  pthread_mutex_unlock(&m);
  return NULL;
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  if (n < 1)
    return 0;
  pthread_t *h = malloc(n * sizeof *h);
  pthread_t r;
  pthread_create(&r, NULL, rival, NULL);
  pthread_mutex_lock(&m);
  for (int i = 0; i < n; i++)
    pthread_create(&h[i], NULL, reader, NULL);
  for (int i = 0; i < n; i++)
    pthread_join(h[i], NULL);
  pthread_mutex_unlock(&m);
  return 0;
}
