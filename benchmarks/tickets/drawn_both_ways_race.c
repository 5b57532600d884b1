// One thread raises the counter and another lowers it, so both get the same number.
#include <pthread.h>

pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;
int top = 4, a[8];

void *push(void *arg) {
  pthread_mutex_lock(&m);
  int t = top++;
  pthread_mutex_unlock(&m);
  a[t]++; // RACE
  return NULL;
}

void *pop(void *arg) {
  pthread_mutex_lock(&m);
  int t = --top;
  pthread_mutex_unlock(&m);
  a[t]++; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, push, NULL);
  pthread_create(&t, NULL, pop, NULL);
  return 0;
}
