// An atomic update races with `memset`.
#include <pthread.h>
#include <string.h>

int g;

void *first(void *arg) {
  __atomic_fetch_add(&g, 1, __ATOMIC_RELAXED); // RACE
  return NULL;
}

void *second(void *arg) {
  memset(&g, 0, sizeof g); // RACE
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
