// The join happens on one path only.
#include <pthread.h>

extern _Bool __VERIFIER_nondet_bool(void);

int g;

void *worker(void *arg) {
  g = 1; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  if (__VERIFIER_nondet_bool())
    pthread_join(t, NULL);
  g = 2; // RACE
  return 0;
}
