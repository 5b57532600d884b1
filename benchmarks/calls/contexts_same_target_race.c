// The helper writes the same global for both callers.
#include <pthread.h>

int x, y;

void set(int *p) {
  *p = 1; // RACE
}

void *first(void *arg) {
  set(&x);
  return NULL;
}

void *second(void *arg) {
  set(&x);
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
