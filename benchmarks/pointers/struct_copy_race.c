// Copying the struct reads every field.
#include <pthread.h>
#include <stdint.h>

struct pair {
  int a, b;
};
struct pair p;

void *first(void *arg) {
  p.a = 1; // RACE
  return NULL;
}

void *second(void *arg) {
  struct pair copy = p; // RACE
  return (void *)(intptr_t)copy.b;
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, first, NULL);
  pthread_create(&t2, NULL, second, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
