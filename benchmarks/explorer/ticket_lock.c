// The hand-written ticket lock serves one thread at a time.
// Needs: explorer
#include <pthread.h>
#include <stdatomic.h>

atomic_int next, serving;
int g;

void *worker(void *arg) {
  int mine = atomic_fetch_add(&next, 1);
  while (serving != mine) {
  }
  g++;
  serving = mine + 1;
  return NULL;
}

int main(void) {
  pthread_t t1, t2, t3;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_create(&t2, NULL, worker, NULL);
  pthread_create(&t3, NULL, worker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  pthread_join(t3, NULL);
  return 0;
}
