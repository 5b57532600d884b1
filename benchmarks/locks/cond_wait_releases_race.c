// The wait releases the mutex, so the other thread can set `stage` in the middle.
#include <pthread.h>

int g, stage;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t c = PTHREAD_COND_INITIALIZER;

void *waiter(void *arg) {
  pthread_mutex_lock(&m);
  stage = 1;
  pthread_cond_wait(&c, &m);
  int seen = stage;
  pthread_mutex_unlock(&m);
  if (seen == 2)
    g = 1; // RACE
  return NULL;
}

void *waker(void *arg) {
  pthread_mutex_lock(&m);
  stage = 2;
  pthread_cond_broadcast(&c);
  pthread_mutex_unlock(&m);
  g = 2; // RACE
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
