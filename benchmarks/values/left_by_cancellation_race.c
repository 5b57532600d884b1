// A cancelled thread unlocks before it resets the flag.
#include <pthread.h>
#include <unistd.h>

int g, busy;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *worker(void *arg) {
  g = 1; // RACE
  return NULL;
}

void unlock(void *arg) {
  pthread_mutex_unlock(&m);
}

void *sleeper(void *arg) {
  pthread_mutex_lock(&m);
  pthread_cleanup_push(unlock, NULL);
  busy = 1;
  sleep(1);
  busy = 0;
  pthread_cleanup_pop(1);
  return NULL;
}

int main(void) {
  pthread_t s;
  pthread_create(&s, NULL, sleeper, NULL);
  pthread_cancel(s);
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  pthread_mutex_lock(&m);
  int seen = busy;
  pthread_mutex_unlock(&m);
  if (seen)
    g = 2; // RACE
  return 0;
}
