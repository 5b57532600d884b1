// The counter is an `_Atomic` object.
// Needs: none
#include <pthread.h>

_Atomic int g;

void *worker(void *arg) {
  g++;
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
