// A thread with a fresh object writes the one that another made at the same site.
#include <pthread.h>
#include <stdlib.h>

int *shared;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *worker(void *arg) {
  int *mine = calloc(1, sizeof *mine);
  pthread_mutex_lock(&m);
  int *theirs = shared;
  pthread_mutex_unlock(&m);
  if (theirs)
    *theirs = 1; // RACE
  pthread_mutex_lock(&m);
  shared = mine;
  pthread_mutex_unlock(&m);
  *mine = 2; // RACE
  return NULL;
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_create(&t2, NULL, worker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
