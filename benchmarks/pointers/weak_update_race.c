// A write to one object of a site does not replace the pointer in another.
#include <pthread.h>
#include <stdlib.h>

struct box {
  int *target;
};

int g, other;

void *worker(void *arg) {
  struct box *box = arg;
  *box->target = 1; // RACE
  return NULL;
}

int main(void) {
  struct box *boxes[2];
  for (int i = 0; i < 2; i++) {
    boxes[i] = malloc(sizeof(struct box));
    boxes[i]->target = &g;
  }
  boxes[1]->target = &other;
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, boxes[0]);
  pthread_create(&t2, NULL, worker, boxes[0]);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
