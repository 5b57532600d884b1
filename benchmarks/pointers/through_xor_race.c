// The pointer is masked and unmasked.
#include <pthread.h>
#include <stdint.h>

int g;

void *first(void *arg) {
  g = 1; // RACE
  return NULL;
}

void *second(void *arg) {
  int *p = &g;
  uintptr_t bits = (uintptr_t)p ^ 0x5555;
  int *q = (int *)(bits ^ 0x5555);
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
