// Both threads lock the mutex on the stack of main, which outlives them.
// Needs: L
#include <pthread.h>

int g;

void *worker(void *arg) {
  pthread_mutex_t *m = arg;
  pthread_mutex_lock(m);
  g++;
  pthread_mutex_unlock(m);
  return NULL;
}

int main(void) {
  pthread_mutex_t m;
  pthread_mutex_init(&m, NULL);
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, &m);
  pthread_create(&t2, NULL, worker, &m);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
