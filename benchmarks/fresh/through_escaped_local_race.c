// The object is stored in a local that another thread can read.
#include <pthread.h>
#include <stdlib.h>

pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *worker(void *arg) {
  int **slot = arg;
  pthread_mutex_lock(&m);
  int *p = *slot;
  pthread_mutex_unlock(&m);
  if (p)
    *p = 1; // RACE
  return NULL;
}

int main(void) {
  int *slot = NULL;
  pthread_t t;
  pthread_create(&t, NULL, worker, &slot);
  int *p = malloc(sizeof *p);
  pthread_mutex_lock(&m);
  slot = p;
  pthread_mutex_unlock(&m);
  *p = 2; // RACE
  pthread_join(t, NULL);
  return 0;
}
