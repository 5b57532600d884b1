// The pointer is in a block that `realloc` moves.
#include <pthread.h>
#include <stdlib.h>

int g;

void *first(void *arg) {
  g = 1; // RACE
  return NULL;
}

void *second(void *arg) {
  int *p = &g;
  int **block = malloc(sizeof *block);
  *block = p;
  block = realloc(block, 64);
  int *q = *block;
  *q = 2; // RACE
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
