// Each thread locks the mutex on its own stack.
#include <pthread.h>

int g;

void *worker(void *arg) {
  pthread_mutex_t m;
  pthread_mutex_init(&m, NULL);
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
