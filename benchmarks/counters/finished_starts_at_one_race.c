// The count starts at 1.
#include <pthread.h>
#include <stdint.h>

extern int __VERIFIER_nondet_int(void);

int g;
long done = 1;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t c = PTHREAD_COND_INITIALIZER;

void finish(void) {
  pthread_mutex_lock(&m);
  done++;
  pthread_cond_broadcast(&c);
  pthread_mutex_unlock(&m);
}

void *reader(void *arg) {
  int seen = g; // RACE
  finish();
  return (void *)(intptr_t)seen;
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  if (n < 1)
    return 0;
  for (int i = 0; i < n; i++) {
    pthread_t t;
    pthread_create(&t, NULL, reader, NULL);
  };
  pthread_mutex_lock(&m);
  while (done < n)
    pthread_cond_wait(&c, &m);
  pthread_mutex_unlock(&m);
  g = 1; // RACE
  return 0;
}
