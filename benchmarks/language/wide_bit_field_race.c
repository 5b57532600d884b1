// gcc adds in the width of the bit-field, so the sum wraps to zero.
#include <pthread.h>

struct {
  unsigned long ticks : 40;
} timer = {0xFFFFFFFFFF};
int rollovers;

void *worker(void *arg) {
  if (timer.ticks + 1 == 0)
    rollovers = 1; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  return rollovers; // RACE
}
