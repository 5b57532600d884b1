// A thread that joins itself gets an error.
#include <pthread.h>

int g;

void *worker(void *arg) {
  g = 1; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  if (pthread_join(pthread_self(), NULL) != 0)
    g = 2; // RACE
  return 0;
}
