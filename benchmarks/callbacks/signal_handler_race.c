// The handler runs in the thread that raises the signal, beside main.
#include <pthread.h>
#include <signal.h>

int g;

void handler(int number) {
  g = number; // RACE
}

void *worker(void *arg) {
  raise(SIGUSR1);
  return NULL;
}

int main(void) {
  signal(SIGUSR1, handler);
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  g = 0; // RACE
  pthread_join(t, NULL);
  return 0;
}
