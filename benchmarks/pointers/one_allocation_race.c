// Both threads get the same object.
#include <pthread.h>
#include <stdlib.h>

int *make(void) {
  return malloc(sizeof(int));
}

void *first(void *arg) {
  *(int *)arg = 1; // RACE
  return NULL;
}

void *second(void *arg) {
  *(int *)arg = 2; // RACE
  return NULL;
}

int main(void) {
  int *a = make();
  int *b = a;
  pthread_t t1, t2;
  pthread_create(&t1, NULL, first, a);
  pthread_create(&t2, NULL, second, b);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
