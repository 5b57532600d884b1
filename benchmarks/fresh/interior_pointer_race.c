// A pointer to one field lets the whole object escape.
#include <pthread.h>
#include <stddef.h>
#include <stdlib.h>

struct pair {
  int a, b;
};

void *worker(void *arg) {
  struct pair *p = (struct pair *)((char *)arg - offsetof(struct pair, b));
  p->a = 1; // RACE
  return NULL;
}

int main(void) {
  struct pair *p = malloc(sizeof *p);
  pthread_t t;
  pthread_create(&t, NULL, worker, &p->b);
  p->a = 2; // RACE
  return 0;
}
