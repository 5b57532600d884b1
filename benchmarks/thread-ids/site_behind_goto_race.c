// A backward `goto` repeats the create site.
#include <pthread.h>

int g;

void *worker(void *arg) {
  g++; // RACE
  return NULL;
}

int main(void) {
  int round = 0;
  pthread_t t;
again:
  pthread_create(&t, NULL, worker, NULL);
  if (++round < 2)
    goto again;
  return 0;
}
