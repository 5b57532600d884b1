// Main and the thread call the same helper.
#include <pthread.h>

int g;

void bump(void) {
  g++; // RACE
}

void *worker(void *arg) {
  bump();
  return NULL;
}

int main(void) {
  bump();
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  bump();
  return 0;
}
