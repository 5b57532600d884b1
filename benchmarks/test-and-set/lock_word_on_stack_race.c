// Each thread takes a lock word on its own stack.
#include <pthread.h>
#include <stdatomic.h>

int g;

void *worker(void *arg) {
  atomic_int word = 0;
  atomic_int *lock = &word;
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
