// Main writes before the join.
#include <pthread.h>

int g;

void *worker(void *arg) {
  g = 1; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  g = 2; // RACE
  pthread_join(t, NULL);
  return 0;
}
