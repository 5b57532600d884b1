// A thread reads before it calls `pthread_once`.
#include <pthread.h>
#include <stdint.h>

extern int __VERIFIER_nondet_int(void);

int g;
pthread_once_t once = PTHREAD_ONCE_INIT;

void init(void) {
  g = 1; // RACE
}

void *worker(void *arg) {
  int seen = g; // RACE
  pthread_once(&once, init);
  return (void *)(intptr_t)seen;
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  if (n < 1)
    return 0;
  for (int i = 0; i < n; i++) {
    pthread_t t;
    pthread_create(&t, NULL, worker, NULL);
  };
  return 0;
}
