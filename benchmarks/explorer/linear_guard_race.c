// The race needs the input 12345.
#include <pthread.h>

extern int __VERIFIER_nondet_int(void);

int g;

void *worker(void *arg) {
  g = 1; // RACE
  return NULL;
}

int main(void) {
  int x = __VERIFIER_nondet_int();
  if (x < 0 || x > 100000)
    return 0;
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  if (3 * x + 1 == 37036)
    g = 2; // RACE
  pthread_join(t, NULL);
  return 0;
}
