// A volatile flag is not atomic.
#include <pthread.h>

volatile int ready;

void *producer(void *arg) {
  ready = 1; // RACE
  return NULL;
}

void *consumer(void *arg) {
  while (!ready) { // RACE
  }
  return NULL;
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, producer, NULL);
  pthread_create(&t2, NULL, consumer, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
