// One thread has left the barrier and writes into it, while the other may still be inside.
// Mode: default
#include <pthread.h>

pthread_barrier_t barrier;

void *worker(void *arg) {
  pthread_barrier_wait(&barrier); // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_barrier_init(&barrier, NULL, 2);
  if (pthread_create(&t, NULL, worker, NULL))
    return 1;
  pthread_barrier_wait(&barrier);
  ((char *)&barrier)[9] = 0; // RACE
  pthread_join(t, NULL);
  return 0;
}
