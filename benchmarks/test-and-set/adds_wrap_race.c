// The failed attempts add up and wrap round to zero.
#include <pthread.h>
#include <stdatomic.h>

int g;
atomic_uchar lock;

void *worker(void *arg) {
  while (atomic_fetch_add(&lock, 128) != 0) {
  }
  g++; // RACE
  lock = 0;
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
