// The flag is set by `memset`.
#include <pthread.h>
#include <string.h>

int g, enabled;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *worker(void *arg) {
  pthread_mutex_lock(&m);
  int on = enabled;
  pthread_mutex_unlock(&m);
  if (on)
    g++; // RACE
  return NULL;
}

int main(void) {
  memset(&enabled, 1, sizeof enabled);
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_create(&t2, NULL, worker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
