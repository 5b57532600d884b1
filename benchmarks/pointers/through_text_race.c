// The pointer is printed and scanned.
// Unconfirmed: the explorer does not print addresses.
#include <pthread.h>
#include <stdio.h>

int g;

void *first(void *arg) {
  g = 1; // RACE
  return NULL;
}

void *second(void *arg) {
  int *p = &g;
  char text[32];
  void *back = NULL;
  sprintf(text, "%p", (void *)p);
  sscanf(text, "%p", &back);
  int *q = back;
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
