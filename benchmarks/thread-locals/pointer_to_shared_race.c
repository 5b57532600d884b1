// The thread-local pointers name the same global.
#include <pthread.h>

__thread int *target;
int g;

void *worker(void *arg) {
  target = &g;
  *target = 1; // RACE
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
