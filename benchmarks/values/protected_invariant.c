// Whenever the mutex is free `busy` is 0, so the unprotected write is dead.
// Needs: L
#include <pthread.h>

int g, busy;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *writer(void *arg) {
  pthread_mutex_lock(&m);
  busy = 1;
  busy = 0;
  pthread_mutex_unlock(&m);
  return NULL;
}

void *checker(void *arg) {
  pthread_mutex_lock(&m);
  int seen = busy;
  pthread_mutex_unlock(&m);
  if (seen)
    g++;
  return NULL;
}

int main(void) {
  pthread_t t1, t2, t3;
  pthread_create(&t1, NULL, writer, NULL);
  pthread_create(&t2, NULL, checker, NULL);
  pthread_create(&t3, NULL, checker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  pthread_join(t3, NULL);
  return 0;
}
