// Each draw reserves two elements, but three are written.
#include <pthread.h>

extern int __VERIFIER_nondet_int(void);

int a[102], next;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

int reserve(void) {
  int start = -1;
  pthread_mutex_lock(&m);
  if (next < 100) {
    start = next;
    next += 2;
  }
  pthread_mutex_unlock(&m);
  return start;
}

void *worker(void *arg) {
  int start = reserve();
  if (start < 0)
    return NULL;
  for (int k = 0; k < 3; k++)
    a[start + k] = 1; // RACE
  return NULL;
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  if (n < 1)
    return 0;
  for (int i = 0; i < n; i++) {
    pthread_t t;
    pthread_create(&t, NULL, worker, NULL);
  };
  return 0;
}
