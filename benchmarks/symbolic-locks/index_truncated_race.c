// One thread truncates the index of the mutex but not that of the element.
#include <pthread.h>

extern _Bool __VERIFIER_nondet_bool(void);

int a[512];
pthread_mutex_t m[512];

void *first(void *arg) {
  int i = 256 * __VERIFIER_nondet_bool();
  pthread_mutex_lock(&m[i]);
  a[i]++; // RACE
  pthread_mutex_unlock(&m[i]);
  return NULL;
}

void *second(void *arg) {
  int i = 256 * __VERIFIER_nondet_bool();
  pthread_mutex_lock(&m[(unsigned char)i]);
  a[i]--; // RACE
  pthread_mutex_unlock(&m[(unsigned char)i]);
  return NULL;
}

int main(void) {
  for (int i = 0; i < 512; i++) {
    pthread_mutex_init(&m[i], NULL);
  }
  pthread_t t1, t2;
  pthread_create(&t1, NULL, first, NULL);
  pthread_create(&t2, NULL, second, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
