// One call clears several rows, from the address of the first.
#include <pthread.h>
#include <string.h>

extern unsigned __VERIFIER_nondet_uint(void);

int table[4][4];

void *worker(void *arg) {
  table[1][1] = 1; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  memset(table[0], 0, __VERIFIER_nondet_uint() % 5 * sizeof table[0]); // RACE
  return 0;
}
