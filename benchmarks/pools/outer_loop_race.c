// The outer loop runs the create loop twice before the one join loop.
#include <pthread.h>
#include <stdint.h>

int g;

void *reader(void *arg) {
  return (void *)(intptr_t)g; // RACE
}

int main(void) {
  pthread_t h[2];
  for (int round = 0; round < 2; round++)
    for (int i = 0; i < 2; i++)
      pthread_create(&h[i], NULL, reader, NULL);
  for (int i = 0; i < 2; i++)
    pthread_join(h[i], NULL);
  g = 1; // RACE
  return 0;
}
