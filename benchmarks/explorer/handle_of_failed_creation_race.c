// A `pthread_create` that fails may have written its handle all the same, and then `main` writes
// without the lock.
// Mode: default
#include <pthread.h>

pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;
pthread_t helper;
int g;

void *idle(void *arg) { return NULL; }

void *worker(void *arg) {
  pthread_mutex_lock(&m);
  g = 1; // RACE
  pthread_mutex_unlock(&m);
  return NULL;
}

int main(void) {
  pthread_t t;
  if (pthread_create(&t, NULL, worker, NULL))
    return 1;
  if (pthread_create(&helper, NULL, idle, NULL) && helper)
    g = 2; // RACE
  return 0;
}
