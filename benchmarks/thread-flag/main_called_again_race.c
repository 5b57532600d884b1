// A thread calls `main`, whose code then runs in two threads.
#include <pthread.h>

int g, started;
int main(void);

void *worker(void *arg) {
  main();
  return NULL;
}

int main(void) {
  if (!started) {
    started = 1;
    pthread_t t;
    pthread_create(&t, NULL, worker, NULL);
  }
  g++; // RACE
  return 0;
}
