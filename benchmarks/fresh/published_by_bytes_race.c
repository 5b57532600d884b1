// The address of the new object is published one byte at a time.
#include <pthread.h>
#include <stdlib.h>

int *shared;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *worker(void *arg) {
  pthread_mutex_lock(&m);
  int *p = shared;
  pthread_mutex_unlock(&m);
  if (p)
    *p = 1; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  int *p = malloc(sizeof *p), *copy = p;
  pthread_mutex_lock(&m);
  for (size_t i = 0; i < sizeof copy; i++)
    ((char *)&shared)[i] = ((char *)&copy)[i];
  pthread_mutex_unlock(&m);
  *p = 2; // RACE
  return 0;
}
