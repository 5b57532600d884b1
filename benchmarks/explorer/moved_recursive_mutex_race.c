// `realloc` moves a mutex. POSIX leaves the use of the copy undefined, but in glibc it is still
// recursive, so `main` does not deadlock before the race.
// Mode: default
#include <pthread.h>
#include <stdlib.h>

int g;

void *worker(void *arg) {
  g = 1; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_RECURSIVE);
  pthread_mutex_t *locks = calloc(1, sizeof *locks);
  if (!locks)
    return 1;
  pthread_mutex_init(locks, &attributes);
  if (!(locks = realloc(locks, 2 * sizeof *locks)))
    return 1;
  pthread_mutex_lock(locks);
  pthread_mutex_lock(locks);
  pthread_create(&t, NULL, worker, NULL);
  g = 2; // RACE
  return 0;
}
