// Main acts on a zero that it read before it started the reader.
#include <pthread.h>
#include <stdint.h>

int g, live;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *reader(void *arg) {
  int seen = g; // RACE
  pthread_mutex_lock(&m);
  live--;
  pthread_mutex_unlock(&m);
  return (void *)(intptr_t)seen;
}

void *idle(void *arg) {
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, idle, NULL);
  pthread_mutex_lock(&m);
  int before = live;
  live++;
  pthread_mutex_unlock(&m);
  pthread_create(&t, NULL, reader, NULL);
  if (before == 0)
    g = 1; // RACE
  return 0;
}
