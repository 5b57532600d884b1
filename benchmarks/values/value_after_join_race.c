// The value that the joined thread wrote leads to the race.
#include <pthread.h>

int g, x;

void *setter(void *arg) {
  x = 1;
  return NULL;
}

void *worker(void *arg) {
  g++; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, setter, NULL);
  pthread_join(t, NULL);
  if (x == 1) {
    pthread_t t1, t2;
    pthread_create(&t1, NULL, worker, NULL);
    pthread_create(&t2, NULL, worker, NULL);
    pthread_join(t1, NULL);
    pthread_join(t2, NULL);
  }
  return 0;
}
