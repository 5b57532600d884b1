// The first lock may have taken `outbox` already. The second is then refused.
#define _GNU_SOURCE
#include <pthread.h>
#include <stdlib.h>

int refusals;
pthread_mutex_t inbox = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
pthread_mutex_t outbox = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;

void *worker(void *arg) {
  pthread_mutex_t *box = rand() % 2 ? &outbox : &inbox;
  pthread_mutex_lock(box);
  if (pthread_mutex_lock(&outbox) == 0)
    pthread_mutex_unlock(&outbox);
  else
    refusals++; // RACE
  pthread_mutex_unlock(box);
  return NULL;
}

int main(void) {
  pthread_t t;
  if (pthread_create(&t, NULL, worker, NULL))
    return 1;
  refusals = 0; // RACE
  pthread_join(t, NULL);
  return 0;
}
