// The first case falls through to the write.
#include <pthread.h>
#include <stdint.h>

int g;

void *worker(void *arg) {
  switch ((int)(intptr_t)arg) {
  case 0:
    arg = &g;
  case 1:
    g++; // RACE
  }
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
