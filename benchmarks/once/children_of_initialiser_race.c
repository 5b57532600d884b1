// Two children of the initialiser race with each other.
#include <pthread.h>

int g;
pthread_once_t once = PTHREAD_ONCE_INIT;

void *child(void *arg) {
  g++; // RACE
  return NULL;
}

void init(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, child, NULL);
  pthread_create(&t2, NULL, child, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
}

int main(void) {
  pthread_once(&once, init);
  return 0;
}
