// Lowering the counter to zero with release order acquires nothing from the worker.
// Unconfirmed: no sequentially consistent run has the race.
#include <pthread.h>
#include <stdatomic.h>

atomic_int live = 2;
int g;

void *worker(void *arg) {
  g = 1; // RACE
  atomic_fetch_sub_explicit(&live, 1, memory_order_release);
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  if (atomic_fetch_sub_explicit(&live, 1, memory_order_release) == 1)
    g = 2; // RACE
  return 0;
}
