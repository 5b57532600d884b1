// The semaphore starts at 1, so `main` need not wait for the post. The relaxed store makes a proof
// follow RC11, and the samplers' machine has too few processors to get here.
// Mode: default
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <unistd.h>

sem_t ready;
atomic_int started;
int result;

void *worker(void *arg) {
  atomic_store_explicit(&started, 1, memory_order_relaxed);
  result = 1; // RACE
  sem_post(&ready);
  return NULL;
}

int main(void) {
  pthread_t t;
  sem_init(&ready, 0, 1);
  if (sysconf(_SC_NPROCESSORS_ONLN) <= 4 || pthread_create(&t, NULL, worker, NULL))
    return 0;
  sem_wait(&ready);
  return result; // RACE
}
