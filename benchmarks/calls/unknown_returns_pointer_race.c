// The unknown function may return its argument.
// Unconfirmed: the function has no body.
#include <pthread.h>

extern int *lookup(int *);
int g;
int *found;

void *first(void *arg) {
  g = 1; // RACE
  return NULL;
}

void *second(void *arg) {
  *found = 2; // RACE
  return NULL;
}

int main(void) {
  found = lookup(&g);
  pthread_t t1, t2;
  pthread_create(&t1, NULL, first, NULL);
  pthread_create(&t2, NULL, second, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
