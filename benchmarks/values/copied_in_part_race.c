// A copy of one byte mixes two numbers.
#include <pthread.h>
#include <string.h>

extern unsigned __VERIFIER_nondet_uint(void);

int g, x = 0x100, y = 0xff;

void *worker(void *arg) {
  g = 1; // RACE
  return NULL;
}

int main(void) {
  memcpy(&x, &y, __VERIFIER_nondet_uint() % 5);
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  if (x == 0x1ff)
    g = 2; // RACE
  return 0;
}
