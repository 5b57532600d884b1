// The handle is overwritten, so the join waits for the other thread.
#include <pthread.h>

int g;

void *worker(void *arg) {
  g = 1; // RACE
  return NULL;
}

void *idle(void *arg) {
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  pthread_create(&t, NULL, idle, NULL);
  pthread_join(t, NULL);
  g = 2; // RACE
  return 0;
}
