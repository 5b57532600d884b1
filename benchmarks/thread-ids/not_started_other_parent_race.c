// One parent has not started its child yet, but the other instance has.
#include <pthread.h>
#include <stdint.h>

int g;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *child(void *arg) {
  return (void *)(intptr_t)g; // RACE
}

void *parent(void *arg) {
  pthread_mutex_lock(&m);
  g = 1; // RACE
  pthread_mutex_unlock(&m);
  pthread_t t;
  pthread_create(&t, NULL, child, NULL);
  return NULL;
}

int main(void) {
  for (int i = 0; i < 2; i++) {
    pthread_t t;
    pthread_create(&t, NULL, parent, NULL);
  }
  return 0;
}
