// The two calls may come in either order, and both stand inside the critical section.
// Needs: L
#include <pthread.h>

pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;
int counter, slots[2];

int next(void) {
  return counter = !counter;
}

void *worker(void *arg) {
  pthread_mutex_lock(&m);
  slots[counter & 1] = next() - next();
  pthread_mutex_unlock(&m);
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  worker(NULL);
  return 0;
}
