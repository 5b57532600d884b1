// Each thread draws a different index under the mutex.
// Needs: L+TICKET
#include <pthread.h>

extern int __VERIFIER_nondet_int(void);

int a[101], next;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *worker(void *arg) {
  pthread_mutex_lock(&m);
  int ticket = next;
  if (ticket >= 100) {
    pthread_mutex_unlock(&m);
    return NULL;
  }
  next = ticket + 1;
  pthread_mutex_unlock(&m);
  a[ticket] = 1;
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
