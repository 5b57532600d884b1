// The site runs once under the mutex and once without it.
#include <pthread.h>

int g;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *child(void *arg) {
  g++; // RACE
  return NULL;
}

void *rival(void *arg) {
  pthread_mutex_lock(&m);
  g++; // RACE
  pthread_mutex_unlock(&m);
  return NULL;
}

int main(void) {
  pthread_t r;
  pthread_create(&r, NULL, rival, NULL);
  for (int i = 0; i < 2; i++) {
    if (i == 0)
      pthread_mutex_lock(&m);
    pthread_t t;
    pthread_create(&t, NULL, child, NULL);
    pthread_join(t, NULL);
    if (i == 0)
      pthread_mutex_unlock(&m);
  }
  return 0;
}
