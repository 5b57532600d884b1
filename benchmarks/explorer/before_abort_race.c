// The race comes just before one thread ends the program.
#include <pthread.h>
#include <stdlib.h>

int g;

void *worker(void *arg) {
  g = 1; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  g = 2; // RACE
  abort();
  return 0;
}
