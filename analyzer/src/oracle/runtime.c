// What a program for the competition needs in order to run. See `sanitizer.rs`.
// This file is compiled without the sanitizer, which therefore sees only its mutex.
#define _GNU_SOURCE
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <time.h>

static pthread_mutex_t section = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
static unsigned long state;

// Many programs deadlock or never end, by design.
__attribute__((constructor(101))) static void start(void) {
  state = atoi(getenv("SEED"));
  struct sigevent death = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGKILL};
  timer_t timer;
  timer_create(CLOCK_MONOTONIC, &death, &timer);
  timer_settime(timer, 0, &(struct itimerspec){.it_value.tv_nsec = 250000000}, NULL);
}

// In the first run every answer is true or small, which starts the most threads that are of use.
static unsigned below(unsigned bound) {
  if (state == 0)
    return bound / 2;
  unsigned long bits = __atomic_add_fetch(&state, 0x9E3779B97F4A7C15, __ATOMIC_RELAXED);
  return (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9 / 0x100000000 % bound;
}

_Bool __VERIFIER_nondet_bool(void) { return below(2); }
int __VERIFIER_nondet_int(void) { return below(5); }
unsigned __VERIFIER_nondet_uint(void) { return below(5); }
void __VERIFIER_atomic_begin(void) { pthread_mutex_lock(&section); }
void __VERIFIER_atomic_end(void) { pthread_mutex_unlock(&section); }
