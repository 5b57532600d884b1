// A failed compare-exchange writes its `expected` argument as plain memory.
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>

atomic_int word = 1;
int expected;

void *first(void *arg) {
  atomic_compare_exchange_strong(&word, &expected, 2); // RACE
  return NULL;
}

void *second(void *arg) {
  return (void *)(intptr_t)expected; // RACE
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, first, NULL);
  pthread_create(&t2, NULL, second, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
