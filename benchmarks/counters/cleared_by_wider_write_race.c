// A wider write clears the counter before the thread starts, so the wait ends at once.
#include <pthread.h>

union {
  int live;
  long all;
} u;

pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;
int g;

void *worker(void *arg) {
  g = 1; // RACE
  pthread_mutex_lock(&m);
  u.live--;
  pthread_mutex_unlock(&m);
  return NULL;
}

int main(void) {
  pthread_t t;
  u.live = 1;
  u.all = 0;
  pthread_create(&t, NULL, worker, NULL);
  pthread_mutex_lock(&m);
  if (u.live <= 0)
    g = 2; // RACE
  pthread_mutex_unlock(&m);
  return 0;
}
