// Main resets the control before it starts the thread, so the initialiser runs again.
#include <pthread.h>

int g;
pthread_once_t once = PTHREAD_ONCE_INIT;

void init(void) {
  g = 1; // RACE
}

void *worker(void *arg) {
  pthread_once(&once, init);
  return NULL;
}

int main(void) {
  pthread_once(&once, init);
  once = PTHREAD_ONCE_INIT;
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  return g; // RACE
}
