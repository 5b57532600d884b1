// One more thread is started than the count allows for.
#include <pthread.h>
#include <stdint.h>

extern int __VERIFIER_nondet_int(void);

int g, left;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *reader(void *arg) {
  int seen = g; // RACE
  pthread_mutex_lock(&m);
  left--;
  pthread_mutex_unlock(&m);
  return (void *)(intptr_t)seen;
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  if (n < 1)
    return 0;
  left = n;
  for (int i = 0; i < n; i++) {
    pthread_t t;
    pthread_create(&t, NULL, reader, NULL);
  }
  pthread_t t;
  pthread_create(&t, NULL, reader, NULL);
  for (;;) {
    pthread_mutex_lock(&m);
    int now = left;
    pthread_mutex_unlock(&m);
    if (now == 0)
      break;
  }
  g = 1; // RACE
  return 0;
}
