// After its turn comes, a thread enters without testing the other's flag again.
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>

atomic_int wants[2], turn;
int g;

void *worker(void *arg) {
  int me = (int)(intptr_t)arg, other = 1 - me;
  for (int round = 0; round < 2; round++) {
    wants[me] = 1;
    while (wants[other]) {
      if (turn != me) {
        wants[me] = 0;
        while (turn != me) {
        }
        wants[me] = 1;
        break;
      }
    }
    g++; // RACE
    turn = other;
    wants[me] = 0;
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
