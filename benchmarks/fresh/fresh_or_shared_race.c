// The pointer is either a fresh object or a global.
#include <pthread.h>
#include <stdlib.h>

extern _Bool __VERIFIER_nondet_bool(void);

int g;

void *worker(void *arg) {
  int *p = __VERIFIER_nondet_bool() ? malloc(sizeof *p) : &g;
  *p = 1; // RACE
  return NULL;
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_create(&t2, NULL, worker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
