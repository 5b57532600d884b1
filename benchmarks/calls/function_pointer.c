// The table holds only the function that locks.
// Needs: L
#include <pthread.h>

int g;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void careful(void) {
  pthread_mutex_lock(&m);
  g++;
  pthread_mutex_unlock(&m);
}

void careless(void) {
  g++;
}

struct {
  void (*run)(void);
} ops = {careful};

void *worker(void *arg) {
  ops.run();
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
