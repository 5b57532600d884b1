// The `memset` covers the next element too.
#include <pthread.h>
#include <string.h>

extern _Bool __VERIFIER_nondet_bool(void);

int a[3];
pthread_mutex_t m[2];

void *worker(void *arg) {
  int i = __VERIFIER_nondet_bool();
  pthread_mutex_lock(&m[i]);
  memset(&a[i], 0, 2 * sizeof(int)); // RACE
  pthread_mutex_unlock(&m[i]);
  return NULL;
}

int main(void) {
  for (int i = 0; i < 2; i++)
    pthread_mutex_init(&m[i], NULL);
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_create(&t2, NULL, worker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
