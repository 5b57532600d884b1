// The flag is set and polled with the default order.
// Needs: L+TID+FLAG
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>

int g;
atomic_int ready;

void *producer(void *arg) {
  g = 1;
  ready = 1;
  return NULL;
}

void *consumer(void *arg) {
  while (!ready) {
  }
  return (void *)(intptr_t)g;
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, producer, NULL);
  pthread_create(&t2, NULL, consumer, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
