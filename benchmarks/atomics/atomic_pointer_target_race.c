// The pointer is atomic, but its target is not.
#include <pthread.h>

int g;
int *_Atomic p = &g;

void *worker(void *arg) {
  *p = 1; // RACE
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
