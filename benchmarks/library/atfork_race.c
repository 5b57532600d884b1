// `fork` runs the handlers that `pthread_atfork` has kept.
// Unconfirmed: the explorer does not run `fork`
#include <pthread.h>
#include <stdio.h>
#include <unistd.h>

int forks;

void count(void) {
  forks++; // RACE
}

void *worker(void *arg) {
  if (fork() == 0)
    _exit(0);
  return NULL;
}

int main(void) {
  pthread_atfork(NULL, count, NULL);
  pthread_t thread;
  pthread_create(&thread, NULL, worker, NULL);
  printf("%d\n", forks); // RACE
  pthread_join(thread, NULL);
  return 0;
}
