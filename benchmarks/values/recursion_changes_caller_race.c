// The inner frame writes the outer frame's local, not its own.
#include <pthread.h>

int g;

void descend(int *outer) {
  int mine = 0;
  if (outer) {
    *outer = 1;
    return;
  }
  descend(&mine);
  if (mine)
    g++; // RACE
}

void *worker(void *arg) {
  descend(NULL);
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
