// The flexible array member lies past the size of its struct.
#include <pthread.h>
#include <stdlib.h>

struct buffer {
  int length;
  int data[];
};

void *worker(void *arg) {
  struct buffer *b = arg;
  b->data[2] = 1; // RACE
  return NULL;
}

int main(void) {
  struct buffer *b = malloc(sizeof *b + 4 * sizeof(int));
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, b);
  pthread_create(&t2, NULL, worker, b);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
