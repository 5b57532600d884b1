// The write happens in round 500 of the loop.
#include <pthread.h>

int g;

void *worker(void *arg) {
  for (int i = 0; i < 1000; i++)
    if (i == 500)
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
