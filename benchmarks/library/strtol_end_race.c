// The end pointer of `strtol` points into the string.
#include <pthread.h>
#include <stdlib.h>

char text[8] = "12x";
char *found;

void *first(void *arg) {
  text[2] = 'y'; // RACE
  return NULL;
}

void *second(void *arg) {
  *found = 'z'; // RACE
  return NULL;
}

int main(void) {
  strtol(text, &found, 10);
  pthread_t t1, t2;
  pthread_create(&t1, NULL, first, NULL);
  pthread_create(&t2, NULL, second, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
