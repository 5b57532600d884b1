// The pointer travels through a byte buffer.
#include <pthread.h>
#include <string.h>

int g;

void *first(void *arg) {
  g = 1; // RACE
  return NULL;
}

void *second(void *arg) {
  int *p = &g;
  char buffer[sizeof p];
  int *q;
  memcpy(buffer, &p, sizeof p);
  memcpy(&q, buffer, sizeof q);
  *q = 2; // RACE
  return NULL;
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, first, NULL);
  pthread_create(&t2, NULL, second, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
