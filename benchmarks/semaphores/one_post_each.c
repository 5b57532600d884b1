// Each thread posts once, and main waits once for each.
// Needs: TID+SEM
#include <pthread.h>
#include <semaphore.h>
#include <stdint.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

sem_t done;
int g;

void *reader(void *arg) {
  int x = g;
  sem_post(&done);
  return (void *)(intptr_t)x;
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  if (n < 1 || n > 10000)
    return 0;
  pthread_t t;
  sem_init(&done, 0, 0);
  for (int i = 0; i < n; i++)
    if (pthread_create(&t, NULL, reader, NULL))
      abort();
  for (int i = 0; i < n; i++)
    sem_wait(&done);
  g = 1;
  return 0;
}
