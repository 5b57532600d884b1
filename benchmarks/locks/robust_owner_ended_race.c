// A robust mutex tells that its owner has ended.
#include <errno.h>
#include <pthread.h>

int g;
pthread_mutex_t m;

void *worker(void *arg) {
  g = 1; // RACE
  return NULL;
}

void *owner(void *arg) {
  pthread_mutex_lock(&m);
  return NULL;
}

int main(void) {
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  pthread_mutexattr_setrobust(&attributes, PTHREAD_MUTEX_ROBUST);
  pthread_mutex_init(&m, &attributes);
  pthread_t o;
  pthread_create(&o, NULL, owner, NULL);
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  if (pthread_mutex_lock(&m) == EOWNERDEAD)
    g = 2; // RACE
  return 0;
}
