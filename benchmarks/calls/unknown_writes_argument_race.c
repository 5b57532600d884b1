// The unknown function may write what its argument points to.
// Unconfirmed: the function has no body.
#include <pthread.h>

extern void external(void *);
int g;

void *worker(void *arg) {
  external(&g); // RACE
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
