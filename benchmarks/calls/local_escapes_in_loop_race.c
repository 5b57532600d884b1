// The local escapes at the end of the first round and is written in the second.
#include <pthread.h>
#include <stdint.h>

void *worker(void *arg) {
  return (void *)(intptr_t)*(int *)arg; // RACE
}

int main(void) {
  int local;
  pthread_t h[2];
  for (int i = 0; i < 2; i++) {
    local = i; // RACE
    pthread_create(&h[i], NULL, worker, &local);
  }
  for (int i = 0; i < 2; i++)
    pthread_join(h[i], NULL);
  return 0;
}
