// One handle is cleared, and the join loop skips cleared handles.
#include <pthread.h>
#include <stdint.h>
#include <string.h>

int g;

void *reader(void *arg) {
  return (void *)(intptr_t)g; // RACE
}

int main(void) {
  pthread_t h[3];
  for (int i = 0; i < 3; i++)
    pthread_create(&h[i], NULL, reader, NULL);
  memset(h, 0, sizeof *h);
  for (int i = 0; i < 3; i++)
    if (h[i])
      pthread_join(h[i], NULL);
  g = 1; // RACE
  return 0;
}
