// `counter` is defined in a file that is not given, and may point to `hits`.
// Mode: default
// Gap: `counter` has no definition
#include <pthread.h>

int hits;
extern int *const counter;

void *worker(void *arg) {
  ++*counter;
  return NULL;
}

int main(void) {
  pthread_t t;
  if (pthread_create(&t, NULL, worker, NULL))
    return 1;
  hits = 0;
  pthread_join(t, NULL);
  return 0;
}
