// The pointer comes from a nested static initializer.
#include <pthread.h>

int a[4];

struct {
  int tag;
  int *targets[2];
} table = {.targets = {[1] = &a[2]}};

void *first(void *arg) {
  a[2] = 1; // RACE
  return NULL;
}

void *second(void *arg) {
  *table.targets[1] = 2; // RACE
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
