// Each thread locks an element of its own choice.
#include <pthread.h>

extern _Bool __VERIFIER_nondet_bool(void);

int g;
pthread_mutex_t m[2];

void *worker(void *arg) {
  int i = __VERIFIER_nondet_bool();
  pthread_mutex_lock(&m[i]);
  g++; // RACE
  pthread_mutex_unlock(&m[i]);
  return NULL;
}

int main(void) {
  pthread_mutex_init(&m[0], NULL);
  pthread_mutex_init(&m[1], NULL);
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_create(&t2, NULL, worker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
