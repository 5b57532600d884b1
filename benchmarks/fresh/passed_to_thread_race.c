// The object escapes as the thread's argument.
#include <pthread.h>
#include <stdlib.h>

struct pair {
  int a, b;
};

void *worker(void *arg) {
  struct pair *p = arg;
  p->a = 1; // RACE
  return NULL;
}

int main(void) {
  struct pair *p = malloc(sizeof *p);
  pthread_t t;
  pthread_create(&t, NULL, worker, p);
  p->a = 2; // RACE
  return 0;
}
