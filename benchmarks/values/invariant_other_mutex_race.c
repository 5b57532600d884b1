// The reader holds only one of the writer's mutexes, which is released early.
#include <pthread.h>

int g, busy;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;
pthread_mutex_t outer = PTHREAD_MUTEX_INITIALIZER;

void *writer(void *arg) {
  pthread_mutex_lock(&outer);
  pthread_mutex_lock(&m);
  busy = 1;
  pthread_mutex_unlock(&m);
  pthread_mutex_lock(&m);
  busy = 0;
  pthread_mutex_unlock(&m);
  pthread_mutex_unlock(&outer);
  return NULL;
}

void *checker(void *arg) {
  pthread_mutex_lock(&m);
  int seen = busy;
  pthread_mutex_unlock(&m);
  if (seen)
    g++; // RACE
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
