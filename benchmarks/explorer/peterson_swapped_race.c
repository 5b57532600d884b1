// The turn is given away before the flag is raised.
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>

atomic_int wants[2], turn;
int g;

void *worker(void *arg) {
  int me = (int)(intptr_t)arg, other = 1 - me;
  turn = other;
  wants[me] = 1;
  while (wants[other] && turn == other) {
  }
  g++; // RACE
  wants[me] = 0;
  return NULL;
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, (void *)(intptr_t)0);
  pthread_create(&t2, NULL, worker, (void *)(intptr_t)1);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
