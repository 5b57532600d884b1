// A party's child is still in the first phase when the others have moved on.
#include <pthread.h>

int g;
pthread_barrier_t b;

void *child(void *arg) {
  g = 1; // RACE
  return NULL;
}

void *party(void *arg) {
  pthread_t t;
  pthread_create(&t, NULL, child, NULL);
  pthread_barrier_wait(&b);
  return NULL;
}

int main(void) {
  pthread_barrier_init(&b, NULL, 2);
  pthread_t t;
  pthread_create(&t, NULL, party, NULL);
  pthread_barrier_wait(&b);
  g = 2; // RACE
  return 0;
}
