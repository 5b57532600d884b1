// The first thread starts the reader too.
#include <pthread.h>
#include <stdint.h>

int g;

void *reader(void *arg) {
  return (void *)(intptr_t)g; // RACE
}

void *first(void *arg) {
  pthread_t t;
  pthread_create(&t, NULL, reader, NULL);
  return NULL;
}

void *second(void *arg) {
  pthread_t t;
  pthread_create(&t, NULL, reader, NULL);
  return NULL;
}

int main(void) {
  pthread_t t1;
  pthread_create(&t1, NULL, first, NULL);
  g = 1; // RACE
  pthread_t t2;
  pthread_create(&t2, NULL, second, NULL);
  return 0;
}
