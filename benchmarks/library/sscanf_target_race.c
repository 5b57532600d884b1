// Both calls store their result in the same global.
#include <pthread.h>
#include <stdio.h>

int g;

void *worker(void *arg) {
  sscanf("7", "%d", &g); // RACE
  return NULL;
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_create(&t2, NULL, worker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
