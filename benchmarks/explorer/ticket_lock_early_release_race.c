// The next ticket is served before the write.
#include <pthread.h>
#include <stdatomic.h>

atomic_int next, serving;
int g;

void *worker(void *arg) {
  int mine = atomic_fetch_add(&next, 1);
  while (serving != mine) {
  }
  serving = mine + 1;
  g++; // RACE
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
