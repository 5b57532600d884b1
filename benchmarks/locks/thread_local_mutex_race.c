// Each thread locks its own thread-local mutex.
#include <pthread.h>

int g;
__thread pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *worker(void *arg) {
  pthread_mutex_lock(&m);
  g++; // RACE
  pthread_mutex_unlock(&m);
  return NULL;
}

int main(void) {
  for (int i = 0; i < 2; i++) {
    pthread_t t;
    pthread_create(&t, NULL, worker, NULL);
  }
  return 0;
}
