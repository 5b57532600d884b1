// One thread uses the value before its increment, the other the value after.
#include <pthread.h>

int a[3], next;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *first(void *arg) {
  pthread_mutex_lock(&m);
  int ticket = next++;
  pthread_mutex_unlock(&m);
  a[ticket] = 1; // RACE
  return NULL;
}

void *second(void *arg) {
  pthread_mutex_lock(&m);
  int ticket = ++next;
  pthread_mutex_unlock(&m);
  a[ticket] = 2; // RACE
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
