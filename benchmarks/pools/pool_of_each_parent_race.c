// Each parent joins its own pool, but not the other parent's.
#include <pthread.h>
#include <stdint.h>

int g;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *reader(void *arg) {
  return (void *)(intptr_t)g; // RACE
}

void *parent(void *arg) {
  pthread_t h[2];
  for (int i = 0; i < 2; i++)
    pthread_create(&h[i], NULL, reader, NULL);
  for (int i = 0; i < 2; i++)
    pthread_join(h[i], NULL);
  pthread_mutex_lock(&m);
  g = 1; // RACE
  pthread_mutex_unlock(&m);
  return NULL;
}

int main(void) {
  for (int i = 0; i < 2; i++) {
    pthread_t t;
    pthread_create(&t, NULL, parent, NULL);
  }
  return 0;
}
