// A member lowers the global count, so the join loop ends early.
#include <pthread.h>
#include <stdint.h>

int g;
_Atomic int count;
pthread_t h[8];

void *reader(void *arg) {
  if ((int)(intptr_t)arg == 1)
    count = 1;
  return (void *)(intptr_t)g; // RACE
}

int main(void) {
  count = 2;
  for (int i = 0; i < count; i++)
    pthread_create(&h[i], NULL, reader, (void *)(intptr_t)i);
  for (int i = 0; i < count; i++)
    pthread_join(h[i], NULL);
  g = 1; // RACE
  return 0;
}
