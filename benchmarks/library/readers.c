// The library calls only read the string.
// Needs: none
#include <pthread.h>
#include <stdint.h>
#include <string.h>

char text[8] = "12x";

void *first(void *arg) {
  return (void *)(intptr_t)strcmp(text, "x");
}

void *second(void *arg) {
  return (void *)(intptr_t)strlen(text);
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, first, NULL);
  pthread_create(&t2, NULL, second, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
