// A local whose address goes only to a callee is private.
// Needs: none
#include <pthread.h>

void bump(int *p) {
  ++*p;
}

void *worker(void *arg) {
  int count = 0;
  bump(&count);
  return NULL;
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_create(&t2, NULL, worker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
