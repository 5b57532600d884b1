// The try-wait may fail.
#include <pthread.h>
#include <semaphore.h>

extern int __VERIFIER_nondet_int(void);

int g;
sem_t s;

void *worker(void *arg) {
  int failed = sem_trywait(&s);
  g++; // RACE
  if (!failed)
    sem_post(&s);
  return NULL;
}

int main(void) {
  sem_init(&s, 0, 1);
  int n = __VERIFIER_nondet_int();
  if (n < 1)
    return 0;
  for (int i = 0; i < n; i++) {
    pthread_t t;
    pthread_create(&t, NULL, worker, NULL);
  };
  return 0;
}
