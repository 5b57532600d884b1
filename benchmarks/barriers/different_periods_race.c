// One loop waits twice a round and the other three times, so their phases meet.
#include <pthread.h>

int g;
pthread_barrier_t b;

void *first(void *arg) {
  for (int i = 0; i < 3; i++) {
    g = 1; // RACE
    pthread_barrier_wait(&b);
    pthread_barrier_wait(&b);
  }
  return NULL;
}

void *second(void *arg) {
  for (int i = 0; i < 2; i++) {
    pthread_barrier_wait(&b);
    g = 2; // RACE
    pthread_barrier_wait(&b);
    pthread_barrier_wait(&b);
  }
  return NULL;
}

int main(void) {
  pthread_barrier_init(&b, NULL, 2);
  pthread_t t1, t2;
  pthread_create(&t1, NULL, first, NULL);
  pthread_create(&t2, NULL, second, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
