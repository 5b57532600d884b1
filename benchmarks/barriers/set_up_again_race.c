// After the barrier is set up again, main's earlier round no longer counts.
#include <pthread.h>

int g;
pthread_barrier_t b;

void *early(void *arg) {
  pthread_barrier_wait(&b);
  return NULL;
}

void *late(void *arg) {
  g = 1; // RACE
  pthread_barrier_wait(&b);
  return NULL;
}

int main(void) {
  pthread_barrier_init(&b, NULL, 2);
  pthread_t t;
  pthread_create(&t, NULL, early, NULL);
  pthread_barrier_wait(&b);
  pthread_join(t, NULL);
  pthread_barrier_destroy(&b);
  pthread_barrier_init(&b, NULL, 2);
  pthread_create(&t, NULL, late, NULL);
  g = 2; // RACE
  pthread_barrier_wait(&b);
  return 0;
}
