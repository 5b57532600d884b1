// Raising the counter in large steps brings it round to zero while the worker runs.
#include <pthread.h>
#include <stdatomic.h>

unsigned live;
int g;

void *worker(void *arg) {
  g = 1; // RACE
  __sync_fetch_and_sub(&live, 1);
  return NULL;
}

void *idle(void *arg) {
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, idle, NULL);
  for (int i = 0; i < 3; i++)
    __sync_fetch_and_add(&live, 1 << 30);
  __sync_fetch_and_add(&live, 1 << 30);
  pthread_create(&t, NULL, worker, NULL);
  if (__atomic_load_n(&live, __ATOMIC_SEQ_CST) == 0)
    g = 2; // RACE
  return 0;
}
