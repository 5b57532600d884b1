// One thread takes 0 to mean free, the other 1.
#include <pthread.h>
#include <stdatomic.h>

int g;
atomic_int lock;

void *first(void *arg) {
  while (atomic_exchange(&lock, 1) != 0) {
  }
  g++; // RACE
  lock = 0;
  return NULL;
}

void *second(void *arg) {
  while (atomic_exchange(&lock, 0) != 1) {
  }
  g++; // RACE
  lock = 1;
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
