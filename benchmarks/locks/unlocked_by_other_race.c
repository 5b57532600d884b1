// Another thread unlocks the mutex that main holds, and then takes it.
// Unconfirmed: POSIX leaves that unlock undefined, so the explorer may stop there.
#include <pthread.h>

int g;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *thief(void *arg) {
  pthread_mutex_unlock(&m);
  pthread_mutex_lock(&m);
  g = 1; // RACE
  pthread_mutex_unlock(&m);
  return NULL;
}

int main(void) {
  pthread_mutex_lock(&m);
  pthread_t t;
  pthread_create(&t, NULL, thief, NULL);
  g = 2; // RACE
  pthread_join(t, NULL);
  return 0;
}
