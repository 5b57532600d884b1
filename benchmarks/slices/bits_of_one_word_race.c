// The instances own different bits of one word.
#include <pthread.h>
#include <stdint.h>

unsigned words[1];

void *worker(void *arg) {
  int i = (int)(intptr_t)arg;
  words[i / 32] |= 1u << i % 32; // RACE
  return NULL;
}

int main(void) {
  for (int i = 0; i < 32; i++) {
    pthread_t t;
    pthread_create(&t, NULL, worker, (void *)(intptr_t)i);
  }
  return 0;
}
