// Each round of the loop ends its `slot`, while the thread of that round may still write it.
// Mode: default
#include <pthread.h>

void *fill(void *slot) {
  __atomic_store_n((int *)slot, 1, __ATOMIC_SEQ_CST); // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  for (;;) {
    int slot;
    pthread_create(&t, NULL, fill, &slot);
  }
}
