// Main sets the counter to zero itself.
#include <pthread.h>
#include <stdint.h>

int g;
int live;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t c = PTHREAD_COND_INITIALIZER;

void *reader(void *arg) {
  int seen = g; // RACE
  pthread_mutex_lock(&m);
  live -= 1;
  pthread_cond_broadcast(&c);
  pthread_mutex_unlock(&m);
  return (void *)(intptr_t)seen;
}

int main(void) {
  for (int i = 0; i < 2; i++) {
    pthread_mutex_lock(&m);
    live++;
    pthread_mutex_unlock(&m);
    pthread_t t;
    pthread_create(&t, NULL, reader, NULL);
  }
  pthread_mutex_lock(&m);
  live = 0;
  while (live != 0)
    pthread_cond_wait(&c, &m);
  pthread_mutex_unlock(&m);
  g = 1; // RACE
  return 0;
}
