// The handle's index is truncated, so thread 256 overwrites the handle of thread 0.
#include <pthread.h>
#include <stdint.h>

int g;
pthread_t h[256];

void *reader(void *arg) {
  if ((int)(intptr_t)arg == 0)
    return (void *)(intptr_t)g; // RACE
  return NULL;
}

int main(void) {
  for (int i = 0; i < 257; i++)
    pthread_create(&h[(unsigned char)i], NULL, reader, (void *)(intptr_t)i);
  for (int i = 0; i < 256; i++)
    pthread_join(h[i], NULL);
  g = 1; // RACE
  return 0;
}
