// Main writes before the barrier, at which it and all three readers meet.
// Needs: TID+BARRIER
#include <pthread.h>
#include <stdint.h>

int g;
pthread_barrier_t b;

void *reader(void *arg) {
  pthread_barrier_wait(&b);
  return (void *)(intptr_t)g;
}

int main(void) {
  pthread_barrier_init(&b, NULL, 4);
  for (int i = 0; i < 3; i++) {
    pthread_t t;
    pthread_create(&t, NULL, reader, NULL);
  }
  g = 1;
  pthread_barrier_wait(&b);
  return 0;
}
