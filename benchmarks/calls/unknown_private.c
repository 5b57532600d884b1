// The unknown function reaches only a local.
// Needs: none
#include <pthread.h>

extern void external(void *);

void *worker(void *arg) {
  int mine = 0;
  external(&mine);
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
