// The label makes `pause_briefly` another name for `pthread_mutex_unlock`.
#include <pthread.h>

int pause_briefly(pthread_mutex_t *) __asm__("pthread_mutex_unlock");

pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;
int total;

void *worker(void *arg) {
  pthread_mutex_lock(&m);
  pause_briefly(&m);
  total = 1; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  pthread_mutex_lock(&m);
  total = 2; // RACE
  pthread_mutex_unlock(&m);
  return 0;
}
