// All four threads are joined before main writes.
// Needs: TID+POOL
#include <pthread.h>
#include <stdint.h>

int g;

void *reader(void *arg) {
  return (void *)(intptr_t)g;
}

int main(void) {
  pthread_t h[4];
  for (int i = 0; i < 4; i++)
    pthread_create(&h[i], NULL, reader, NULL);
  for (int i = 0; i < 4; i++) {
    pthread_join(h[i], NULL);
  }
  g = 1;
  return 0;
}
