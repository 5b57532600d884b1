// The parents hold only the read side, so their children run together.
#include <pthread.h>

int g;
pthread_rwlock_t rw = PTHREAD_RWLOCK_INITIALIZER;

void *child(void *arg) {
  g++; // RACE
  return NULL;
}

void *parent(void *arg) {
  pthread_rwlock_rdlock(&rw);
  pthread_t t;
  pthread_create(&t, NULL, child, NULL);
  pthread_join(t, NULL);
  pthread_rwlock_unlock(&rw);
  return NULL;
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, parent, NULL);
  pthread_create(&t2, NULL, parent, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
