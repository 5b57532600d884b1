// Only the last of many calling contexts writes the shared global.
#include <pthread.h>

int g;

void descend(int depth, int *p) {
  int mine;
  if (depth == 100) {
    *p = 1; // RACE
    return;
  }
  descend(depth + 1, depth == 99 ? &g : &mine);
}

void *worker(void *arg) {
  descend(0, NULL);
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
