// The guard holds the mutex to the end of its block.
// Needs: L
#include <pthread.h>

int g;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void release(pthread_mutex_t **held) {
  pthread_mutex_unlock(*held);
}

void *worker(void *arg) {
  {
    __attribute__((cleanup(release))) pthread_mutex_t *guard = &m;
    pthread_mutex_lock(guard);
    g++;
  }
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
