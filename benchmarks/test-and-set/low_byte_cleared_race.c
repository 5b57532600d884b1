// A thread that does not hold the lock clears its low byte.
#include <pthread.h>

int g, lock;

void acquire(void) {
  while (__sync_lock_test_and_set(&lock, 1)) {
  }
}

void *worker(void *arg) {
  acquire();
  g++; // RACE
  __sync_lock_release(&lock);
  return NULL;
}

int main(void) {
  pthread_t t1;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_t t2;
  pthread_create(&t2, NULL, worker, NULL);
  __atomic_store_n((char *)&lock, 0, __ATOMIC_SEQ_CST);
  return 0;
}
