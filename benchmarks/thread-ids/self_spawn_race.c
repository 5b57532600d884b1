// The thread starts another instance of itself before it writes.
#include <pthread.h>

int g;

void *worker(void *arg) {
  if (!arg) {
    pthread_t t;
    pthread_create(&t, NULL, worker, &g);
  }
  g++; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  return 0;
}
