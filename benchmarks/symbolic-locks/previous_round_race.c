// The write uses this round's index under the mutex of the previous round.
#include <pthread.h>

extern _Bool __VERIFIER_nondet_bool(void);

int a[4];
pthread_mutex_t m[4];

void *first(void *arg) {
  int i = __VERIFIER_nondet_bool();
  pthread_mutex_lock(&m[i]);
  for (int k = i; k < i + 2; k++)
    a[k]++; // RACE
  pthread_mutex_unlock(&m[i]);
  return NULL;
}

void *second(void *arg) {
  int i = __VERIFIER_nondet_bool();
  pthread_mutex_lock(&m[i]);
  a[i]++; // RACE
  pthread_mutex_unlock(&m[i]);
  return NULL;
}

int main(void) {
  for (int i = 0; i < 4; i++)
    pthread_mutex_init(&m[i], NULL);
  pthread_t t1, t2;
  pthread_create(&t1, NULL, first, NULL);
  pthread_create(&t2, NULL, second, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
