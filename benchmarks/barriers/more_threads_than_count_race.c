// Four readers fill the barrier without main.
#include <pthread.h>
#include <stdint.h>

int g;
pthread_barrier_t b;

void *reader(void *arg) {
  pthread_barrier_wait(&b);
  return (void *)(intptr_t)g; // RACE
}

int main(void) {
  pthread_barrier_init(&b, NULL, 4);
  for (int i = 0; i < 4; i++) {
    pthread_t t;
    pthread_create(&t, NULL, reader, NULL);
  }
  g = 1; // RACE
  pthread_barrier_wait(&b);
  return 0;
}
