// A thread that spins for ever must not hide the race of the others.
#include <pthread.h>

int g;

void *spinner(void *arg) {
  for (;;) {
  }
  return NULL;
}

void *worker(void *arg) {
  g++; // RACE
  return NULL;
}

int main(void) {
  pthread_t t1, t2, t3;
  pthread_create(&t1, NULL, spinner, NULL);
  pthread_create(&t2, NULL, worker, NULL);
  pthread_create(&t3, NULL, worker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  pthread_join(t3, NULL);
  return 0;
}
