// Main takes the lock and clears it with `memset` before it starts the thread.
#include <pthread.h>
#include <string.h>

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
  acquire();
  memset(&lock, 0, sizeof lock);
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  g++; // RACE
  return 0;
}
