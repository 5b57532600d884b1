// A program's own definition of `environ` is the one that glibc fills in, so it is not null.
// Mode: default
#include <pthread.h>

char **environ;
int g;

void *worker(void *arg) {
  g = 1; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  if (environ && !pthread_create(&t, NULL, worker, NULL))
    g = 2; // RACE
  return 0;
}
