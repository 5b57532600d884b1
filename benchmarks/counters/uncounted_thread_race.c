// One thread is not counted in.
#include <pthread.h>
#include <stdint.h>

extern int __VERIFIER_nondet_int(void);

int g, live;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t c = PTHREAD_COND_INITIALIZER;

void enter(void) {
  pthread_mutex_lock(&m);
  live++;
  pthread_mutex_unlock(&m);
}

void leave(void) {
  pthread_mutex_lock(&m);
  live--;
  pthread_cond_broadcast(&c);
  pthread_mutex_unlock(&m);
}

void *reader(void *arg) {
  int seen = g; // RACE
  leave();
  return (void *)(intptr_t)seen;
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  if (n < 1)
    return 0;
  for (int i = 0; i < n; i++) {
    enter();
    pthread_t t;
    pthread_create(&t, NULL, reader, NULL);
  }
  pthread_t t;
  pthread_create(&t, NULL, reader, NULL);
  pthread_mutex_lock(&m);
  while (live > 0)
    pthread_cond_wait(&c, &m);
  pthread_mutex_unlock(&m);
  g = 1; // RACE
  return 0;
}
