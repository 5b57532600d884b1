// Each thread allocates its own row of mutexes.
#include <pthread.h>
#include <stdlib.h>

extern _Bool __VERIFIER_nondet_bool(void);

int a[2];

void *worker(void *arg) {
  pthread_mutex_t *m = malloc(2 * sizeof *m);
  for (int k = 0; k < 2; k++)
    pthread_mutex_init(&m[k], NULL);
  int i = __VERIFIER_nondet_bool();
  pthread_mutex_lock(&m[i]);
  a[i]++; // RACE
  pthread_mutex_unlock(&m[i]);
  return NULL;
}

int main(void) {
  for (int i = 0; i < 2; i++) {
    pthread_t t;
    pthread_create(&t, NULL, worker, NULL);
  }
  return 0;
}
