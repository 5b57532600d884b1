// A callee behind a function pointer releases the mutex.
#include <pthread.h>

int g;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void release(void) {
  pthread_mutex_unlock(&m);
}

void (*hook)(void) = release;

void *worker(void *arg) {
  pthread_mutex_lock(&m);
  hook();
  g++; // RACE
  return NULL;
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_create(&t2, NULL, worker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
