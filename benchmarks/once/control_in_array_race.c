// Each thread picks a control from an array.
#include <pthread.h>

extern _Bool __VERIFIER_nondet_bool(void);

int g;
pthread_once_t controls[2] = {PTHREAD_ONCE_INIT, PTHREAD_ONCE_INIT};

void init(void) {
  g++; // RACE
}

void *worker(void *arg) {
  pthread_once(&controls[__VERIFIER_nondet_bool()], init);
  return NULL;
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_create(&t2, NULL, worker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
