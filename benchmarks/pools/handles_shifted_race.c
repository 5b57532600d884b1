// The handles move down by one, and the last place gets an idle thread.
#include <pthread.h>
#include <stdint.h>
#include <string.h>

int g;

void *reader(void *arg) {
  return (void *)(intptr_t)g; // RACE
}

void *idle(void *arg) {
  return NULL;
}

int main(void) {
  pthread_t h[3];
  for (int i = 0; i < 3; i++)
    pthread_create(&h[i], NULL, reader, NULL);
  memmove(h, h + 1, 2 * sizeof *h);
  pthread_create(&h[2], NULL, idle, NULL);
  for (int i = 0; i < 3; i++)
    pthread_join(h[i], NULL);
  g = 1; // RACE
  return 0;
}
