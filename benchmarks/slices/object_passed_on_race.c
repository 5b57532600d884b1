// An instance passes its object on and keeps using it.
#include <pthread.h>
#include <stdlib.h>

void *child(void *arg) {
  *(int *)arg = 1; // RACE
  return NULL;
}

void *worker(void *arg) {
  pthread_t t;
  pthread_create(&t, NULL, child, arg);
  *(int *)arg = 2; // RACE
  return NULL;
}

int main(void) {
  for (int i = 0; i < 2; i++) {
    pthread_t t;
    pthread_create(&t, NULL, worker, malloc(sizeof(int)));
  }
  return 0;
}
