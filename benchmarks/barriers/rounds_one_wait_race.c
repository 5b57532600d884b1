// With one wait a round, the next write meets this round's read.
#include <pthread.h>
#include <stdint.h>

int g;
pthread_barrier_t b;

void *writer(void *arg) {
  for (int i = 0; i < 2; i++) {
    g = i; // RACE
    pthread_barrier_wait(&b);
  }
  return NULL;
}

void *reader(void *arg) {
  int sum = 0;
  for (int i = 0; i < 2; i++) {
    pthread_barrier_wait(&b);
    sum += g; // RACE
  }
  return (void *)(intptr_t)sum;
}

int main(void) {
  pthread_barrier_init(&b, NULL, 2);
  pthread_t t1, t2;
  pthread_create(&t1, NULL, writer, NULL);
  pthread_create(&t2, NULL, reader, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
