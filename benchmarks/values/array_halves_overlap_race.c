// The halves overlap in one element.
#include <pthread.h>

int a[10];

void *low(void *arg) {
  for (int i = 0; i <= 5; i++)
    a[i] = 1; // RACE
  return NULL;
}

void *high(void *arg) {
  for (int i = 5; i < 10; i++)
    a[i] = 2; // RACE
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
