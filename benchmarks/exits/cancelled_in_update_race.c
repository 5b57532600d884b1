// The cleanup handler unlocks in the middle of an update, so `main` can find `busy` set.
// Mode: default
#include <pthread.h>
#include <unistd.h>

int busy, repairs;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void unlock(void *mutex) {
  pthread_mutex_unlock(mutex);
}

void *updater(void *arg) {
  pthread_mutex_lock(&m);
  pthread_cleanup_push(unlock, &m);
  busy = 1;
  usleep(1000);
  busy = 0;
  pthread_cleanup_pop(1);
  return NULL;
}

void *monitor(void *arg) {
  return (void *)(long)repairs; // RACE
}

int main(void) {
  pthread_t t1, t2;
  if (pthread_create(&t1, NULL, updater, NULL) || pthread_create(&t2, NULL, monitor, NULL))
    return 1;
  pthread_cancel(t1);
  pthread_mutex_lock(&m);
  if (busy)
    repairs++; // RACE
  pthread_mutex_unlock(&m);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
