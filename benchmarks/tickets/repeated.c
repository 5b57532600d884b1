// Each thread draws tickets until none is left.
// Needs: L+TICKET
#include <pthread.h>

extern int __VERIFIER_nondet_int(void);

int a[100], next;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *worker(void *arg) {
  for (;;) {
    pthread_mutex_lock(&m);
    int ticket = next < 100 ? next++ : -1;
    pthread_mutex_unlock(&m);
    if (ticket < 0)
      break;
    a[ticket] = 1;
  }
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
