// Another thread sets the flag that guards the write.
#include <pthread.h>

int g, enabled;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *worker(void *arg) {
  pthread_mutex_lock(&m);
  int on = enabled;
  pthread_mutex_unlock(&m);
  if (on)
    g++; // RACE
  return NULL;
}

void *enabler(void *arg) {
  pthread_mutex_lock(&m);
  enabled = 1;
  pthread_mutex_unlock(&m);
  return NULL;
}

int main(void) {
  pthread_t t1, t2, t3;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_create(&t2, NULL, worker, NULL);
  pthread_create(&t3, NULL, enabler, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  pthread_join(t3, NULL);
  return 0;
}
