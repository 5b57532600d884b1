// All accesses are atomic.
// Needs: none
#include <pthread.h>

int g;

void *first(void *arg) {
  __atomic_fetch_add(&g, 1, __ATOMIC_RELAXED);
  return NULL;
}

void *second(void *arg) {
  __sync_fetch_and_add(&g, 1);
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
