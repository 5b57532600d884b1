// The conversion to `signed char` makes the value negative.
#include <pthread.h>

int g;

void *worker(void *arg) {
  int x = 200;
  if ((signed char)x < 0)
    g++; // RACE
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
