/* SV-COMP's functions for a native run. Each is weak, since a task may define its own. */
#define _GNU_SOURCE
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

/* Each thread draws from a sequence of its own: shared state would order the threads, and hide races. */
static __thread unsigned long long state;

/* Small numbers, since tasks use their inputs as counts and indexes. */
static int draw(int limit) {
  if (!state) {
    const char *seed = getenv("SEED");
    state = 1 + (seed ? strtoull(seed, NULL, 10) : 0);
  }
  state = state * 6364136223846793005ULL + 1442695040888963407ULL;
  return (state >> 33) % limit;
}

#define NONDET(name, type, limit) \
  __attribute__((weak)) type __VERIFIER_nondet_##name(void) { return draw(limit); }

NONDET(bool, _Bool, 2)
NONDET(char, char, 5)
NONDET(uchar, unsigned char, 5)
NONDET(short, short, 5)
NONDET(ushort, unsigned short, 5)
NONDET(int, int, 5)
NONDET(uint, unsigned, 5)
NONDET(long, long, 5)
NONDET(ulong, unsigned long, 5)
NONDET(size_t, size_t, 5)

static pthread_mutex_t section = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;

__attribute__((weak)) void __VERIFIER_atomic_begin(void) { pthread_mutex_lock(&section); }

__attribute__((weak)) void __VERIFIER_atomic_end(void) { pthread_mutex_unlock(&section); }

__attribute__((weak)) void __VERIFIER_assume(int holds) {
  if (!holds) _exit(0);
}
