// Two objects from one site have different addresses.
#include <pthread.h>
#include <stdlib.h>

int g;

void *worker(void *arg) {
  g++; // RACE
  return NULL;
}

int main(void) {
  int *objects[2];
  for (int i = 0; i < 2; i++)
    objects[i] = malloc(sizeof(int));
  int *p = objects[0], *q = objects[1];
  if (p != q) {
    pthread_t t1, t2;
    pthread_create(&t1, NULL, worker, NULL);
    pthread_create(&t2, NULL, worker, NULL);
    pthread_join(t1, NULL);
    pthread_join(t2, NULL);
  }
  return 0;
}
