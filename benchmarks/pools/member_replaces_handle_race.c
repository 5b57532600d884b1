// Another thread replaces one of the handles.
#include <pthread.h>
#include <stdint.h>

int g;
pthread_t h[2];

void *reader(void *arg) {
  return (void *)(intptr_t)g; // RACE
}

void *idle(void *arg) {
  return NULL;
}

void *replacer(void *arg) {
  pthread_create(&h[0], NULL, idle, NULL);
  return NULL;
}

int main(void) {
  for (int i = 0; i < 2; i++)
    pthread_create(&h[i], NULL, reader, NULL);
  pthread_t t;
  pthread_create(&t, NULL, replacer, NULL);
  pthread_join(t, NULL);
  for (int i = 0; i < 2; i++)
    pthread_join(h[i], NULL);
  g = 1; // RACE
  return 0;
}
