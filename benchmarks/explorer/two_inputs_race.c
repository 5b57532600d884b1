// The race needs two inputs with a given sum and difference.
#include <pthread.h>

extern int __VERIFIER_nondet_int(void);

int g;

void *worker(void *arg) {
  g = 1; // RACE
  return NULL;
}

int main(void) {
  int x = __VERIFIER_nondet_int();
  int y = __VERIFIER_nondet_int();
  if (x < 0 || x > 100000 || y < 0 || y > 100000)
    return 0;
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  if (x + y == 1000 && x - y == 246)
    g = 2; // RACE
  pthread_join(t, NULL);
  return 0;
}
