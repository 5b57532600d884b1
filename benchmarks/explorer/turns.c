// The threads take strict turns.
// Needs: explorer
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>

atomic_int turn;
int g;

void *worker(void *arg) {
  int me = (int)(intptr_t)arg;
  for (int round = 0; round < 2; round++) {
    while (turn != me) {
    }
    g++;
    turn = 1 - me;
  }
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
