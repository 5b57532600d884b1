// The wait takes the mutex again before it returns.
// Needs: L
#include <pthread.h>

int g, stage;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t c = PTHREAD_COND_INITIALIZER;

void *waiter(void *arg) {
  pthread_mutex_lock(&m);
  stage = 1;
  pthread_cond_wait(&c, &m);
  int seen = stage;
  g = seen;
  pthread_mutex_unlock(&m);
  return NULL;
}

void *waker(void *arg) {
  pthread_mutex_lock(&m);
  stage = 2;
  pthread_cond_broadcast(&c);
  g = 2;
  pthread_mutex_unlock(&m);
  return NULL;
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, waiter, NULL);
  pthread_create(&t2, NULL, waker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
