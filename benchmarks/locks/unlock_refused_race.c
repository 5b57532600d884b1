// An error-checking mutex refuses the unlock of a thread that does not hold it.
#include <pthread.h>

int g;
pthread_mutex_t m;

void *worker(void *arg) {
  g = 1; // RACE
  return NULL;
}

int main(void) {
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_ERRORCHECK);
  pthread_mutex_init(&m, &attributes);
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  if (pthread_mutex_unlock(&m) != 0)
    g = 2; // RACE
  return 0;
}
