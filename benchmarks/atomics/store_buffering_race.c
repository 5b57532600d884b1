// With release and acquire orders, both threads may read 0.
// Unconfirmed: no sequentially consistent run has the race.
#include <pthread.h>
#include <stdatomic.h>

atomic_int x, y;
int g;

void *first(void *arg) {
  atomic_store_explicit(&x, 1, memory_order_release);
  if (!atomic_load_explicit(&y, memory_order_acquire))
    g = 1; // RACE
  return NULL;
}

void *second(void *arg) {
  atomic_store_explicit(&y, 1, memory_order_release);
  if (!atomic_load_explicit(&x, memory_order_acquire))
    g = 2; // RACE
  return NULL;
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, first, NULL);
  pthread_create(&t2, NULL, second, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
