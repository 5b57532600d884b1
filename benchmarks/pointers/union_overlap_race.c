// The byte lies inside the integer.
#include <pthread.h>

union {
  int word;
  char bytes[8];
} u;

void *first(void *arg) {
  u.word = 1; // RACE
  return NULL;
}

void *second(void *arg) {
  u.bytes[3] = 2; // RACE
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
