// The string is written while `memcpy` reads it.
#include <pthread.h>
#include <string.h>

char text[8] = "12x";

void *first(void *arg) {
  text[2] = 'y'; // RACE
  return NULL;
}

void *second(void *arg) {
  char copy[8];
  memcpy(copy, text, 8); // RACE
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
