// Main posts through a pointer that may be this semaphore.
#include <pthread.h>
#include <semaphore.h>

extern int __VERIFIER_nondet_int(void);
extern _Bool __VERIFIER_nondet_bool(void);

int g;
sem_t s, other;

void *worker(void *arg) {
  sem_wait(&s);
  g++; // RACE
  sem_post(&s);
  return NULL;
}

int main(void) {
  sem_init(&s, 0, 1);
  sem_init(&other, 0, 0);
  int n = __VERIFIER_nondet_int();
  if (n < 1)
    return 0;
  for (int i = 0; i < n; i++) {
    pthread_t t;
    pthread_create(&t, NULL, worker, NULL);
  };
  sem_post(__VERIFIER_nondet_bool() ? &s : &other);
  return 0;
}
