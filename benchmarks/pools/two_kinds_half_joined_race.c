// Two sites fill one array, and the loop joins only half of it.
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

int g;
pthread_t h[16];

void *reader(void *arg) {
  return (void *)(intptr_t)g; // RACE
}

int main(void) {
  for (int i = 0; i < 8; i++) {
    if (pthread_create(&h[2 * i], NULL, reader, NULL) ||
        pthread_create(&h[2 * i + 1], NULL, reader, NULL))
      abort();
  }
  for (int i = 0; i < 8; i++)
    pthread_join(h[i], NULL);
  g = 1; // RACE
  return 0;
}
