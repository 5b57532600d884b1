// The join loop steps by two.
#include <pthread.h>
#include <stdint.h>

int g;

void *reader(void *arg) {
  return (void *)(intptr_t)g; // RACE
}

int main(void) {
  pthread_t h[4];
  for (int i = 0; i < 4; i++)
    pthread_create(&h[i], NULL, reader, NULL);
  for (int i = 0; i < 4; i += 2) {
    pthread_join(h[i], NULL);
  }
  g = 1; // RACE
  return 0;
}
