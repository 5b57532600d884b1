// The semaphore admits two threads.
#include <pthread.h>
#include <semaphore.h>

extern int __VERIFIER_nondet_int(void);

int g;
sem_t s;

void *worker(void *arg) {
  sem_wait(&s);
  g++; // RACE
  sem_post(&s);
  return NULL;
}

int main(void) {
  sem_init(&s, 0, 2);
  int n = __VERIFIER_nondet_int();
  if (n < 1)
    return 0;
  for (int i = 0; i < n; i++) {
    pthread_t t;
    pthread_create(&t, NULL, worker, NULL);
  };
  return 0;
}
