// A thread may take the read side twice, so the write after that is reachable.
#include <pthread.h>

int g;
pthread_rwlock_t rw = PTHREAD_RWLOCK_INITIALIZER;

void *worker(void *arg) {
  pthread_rwlock_rdlock(&rw);
  pthread_rwlock_rdlock(&rw);
  g++; // RACE
  pthread_rwlock_unlock(&rw);
  pthread_rwlock_unlock(&rw);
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
