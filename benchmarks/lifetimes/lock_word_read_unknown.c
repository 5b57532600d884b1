// Whether `main` races depends on what glibc writes into a control.
// Mode: default
// Gap: the bytes of a synchronisation object
#include <pthread.h>

pthread_once_t once = PTHREAD_ONCE_INIT;
int g;

void set_up(void) {}

void *worker(void *arg) {
  g = 1;
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_once(&once, set_up);
  if (pthread_create(&t, NULL, worker, NULL))
    return 1;
  if (once != PTHREAD_ONCE_INIT)
    g = 2;
  pthread_join(t, NULL);
  return 0;
}
