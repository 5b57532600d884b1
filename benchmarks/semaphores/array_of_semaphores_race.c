// The threads wait on different semaphores of one array.
#include <pthread.h>
#include <semaphore.h>

extern _Bool __VERIFIER_nondet_bool(void);

int g;
sem_t s[2];

void *worker(void *arg) {
  sem_t *mine = &s[__VERIFIER_nondet_bool()];
  sem_wait(mine);
  g++; // RACE
  sem_post(mine);
  return NULL;
}

int main(void) {
  for (int i = 0; i < 2; i++)
    sem_init(&s[i], 0, 1);
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_create(&t2, NULL, worker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
