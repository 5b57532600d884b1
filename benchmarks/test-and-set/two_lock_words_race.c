// Each thread takes one of two lock words.
#include <pthread.h>
#include <stdatomic.h>

extern _Bool __VERIFIER_nondet_bool(void);

int g;
atomic_int locks[2];

void *worker(void *arg) {
  atomic_int *lock = &locks[__VERIFIER_nondet_bool()];
  while (atomic_exchange(lock, 1)) {
  }
  g++; // RACE
  *lock = 0;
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
