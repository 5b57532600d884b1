// The first call clears one byte too many.
#include <pthread.h>
#include <string.h>

char buffer[16];

void *low(void *arg) {
  memset(buffer, 0, 9); // RACE
  return NULL;
}

void *high(void *arg) {
  memset(buffer + 8, 0, 8); // RACE
  return NULL;
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, low, NULL);
  pthread_create(&t2, NULL, high, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
