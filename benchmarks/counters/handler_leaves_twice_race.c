// A signal handler lowers the counter each time it runs, so the worker is not waited for.
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>

atomic_int live;
int g;

void on_signal(int number) {
  atomic_fetch_sub(&live, 1);
}

void *worker(void *arg) {
  g = 1; // RACE
  atomic_fetch_sub(&live, 1);
  return NULL;
}

int main(void) {
  pthread_t t;
  live = 3;
  pthread_create(&t, NULL, worker, NULL);
  signal(SIGUSR1, on_signal);
  raise(SIGUSR1);
  raise(SIGUSR1);
  raise(SIGUSR1);
  while (atomic_load(&live) > 0) {
  }
  g = 2; // RACE
  return 0;
}
