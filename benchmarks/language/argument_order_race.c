// gcc evaluates arguments from right to left, so the total is read before the lock is taken.
#include <pthread.h>

pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;
int total;

int enter(void) {
  return pthread_mutex_lock(&m);
}

void leave(int status, int seen) {
  pthread_mutex_unlock(&m);
}

void *worker(void *arg) {
  leave(enter(), total); // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  pthread_mutex_lock(&m);
  total = 1; // RACE
  pthread_mutex_unlock(&m);
  return 0;
}
