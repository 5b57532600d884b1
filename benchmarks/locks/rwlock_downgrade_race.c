// The writer trades the write side for the read side and writes again.
#include <pthread.h>
#include <stdint.h>

int g;
pthread_rwlock_t rw = PTHREAD_RWLOCK_INITIALIZER;

void *reader(void *arg) {
  pthread_rwlock_rdlock(&rw);
  int seen = g; // RACE
  pthread_rwlock_unlock(&rw);
  return (void *)(intptr_t)seen;
}

void *writer(void *arg) {
  pthread_rwlock_wrlock(&rw);
  g = 1;
  pthread_rwlock_unlock(&rw);
  pthread_rwlock_rdlock(&rw);
  g = 2; // RACE
  pthread_rwlock_unlock(&rw);
  return NULL;
}

int main(void) {
  pthread_t t1, t2, t3;
  pthread_create(&t1, NULL, reader, NULL);
  pthread_create(&t2, NULL, reader, NULL);
  pthread_create(&t3, NULL, writer, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  pthread_join(t3, NULL);
  return 0;
}
