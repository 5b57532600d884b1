// A `siginfo_t` lies on the stack, and ends when its handler returns.
// Mode: default
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>

siginfo_t *_Atomic latest;

void handler(int number, siginfo_t *info, void *context) { latest = info; }

void *worker(void *arg) {
  siginfo_t *info = latest;
  return info ? (void *)(long)info->si_signo : NULL; // RACE
}

int main(void) {
  pthread_t t;
  struct sigaction action = {.sa_sigaction = handler, .sa_flags = SA_SIGINFO};
  if (sigaction(SIGUSR1, &action, NULL) || pthread_create(&t, NULL, worker, NULL))
    return 1;
  return pthread_join(t, NULL);
}
