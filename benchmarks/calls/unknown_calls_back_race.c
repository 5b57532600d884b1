// The unknown function may call the function that it is given.
// Unconfirmed: the function has no body.
#include <pthread.h>

extern void for_each(void (*)(void));
int g;

void visit(void) {
  g++; // RACE
}

void *worker(void *arg) {
  for_each(visit);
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
