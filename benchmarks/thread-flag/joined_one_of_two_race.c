// Main is not single-threaded again after it joins one of two threads.
#include <pthread.h>
#include <stdint.h>

int g;

void *idle(void *arg) {
  return NULL;
}

void *reader(void *arg) {
  return (void *)(intptr_t)g; // RACE
}

int main(void) {
  pthread_t t1;
  pthread_create(&t1, NULL, idle, NULL);
  pthread_t t2;
  pthread_create(&t2, NULL, reader, NULL);
  pthread_join(t1, NULL);
  g = 1; // RACE
  return 0;
}
