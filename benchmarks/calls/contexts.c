// The helper writes a different global for each caller.
// Needs: TID
#include <pthread.h>

int x, y;

void set(int *p) {
  *p = 1;
}

void *first(void *arg) {
  set(&x);
  return NULL;
}

void *second(void *arg) {
  set(&y);
  return NULL;
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, first, NULL);
  pthread_create(&t2, NULL, second, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
