// Recursion repeats the create site.
#include <pthread.h>

int g;

void *worker(void *arg) {
  g++; // RACE
  return NULL;
}

void spawn(int n) {
  if (n == 0)
    return;
  spawn(n - 1);
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
}

int main(void) {
  spawn(2);
  return 0;
}
