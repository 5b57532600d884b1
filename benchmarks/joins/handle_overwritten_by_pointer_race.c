// A write through a vague pointer may replace the handle.
#include <pthread.h>

extern _Bool __VERIFIER_nondet_bool(void);

int g;

void *worker(void *arg) {
  g = 1; // RACE
  return NULL;
}

void *idle(void *arg) {
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  pthread_t other;
  pthread_create(&other, NULL, idle, NULL);
  pthread_t spare;
  pthread_t *slot = __VERIFIER_nondet_bool() ? &t : &spare;
  *slot = other;
  pthread_join(t, NULL);
  g = 2; // RACE
  return 0;
}
