// The handle holds only the last thread of the loop.
#include <pthread.h>
#include <stdint.h>

int g;

void *reader(void *arg) {
  return (void *)(intptr_t)g; // RACE
}

int main(void) {
  pthread_t t;
  for (int i = 0; i < 2; i++)
    pthread_create(&t, NULL, reader, NULL);
  pthread_join(t, NULL);
  g = 1; // RACE
  return 0;
}
