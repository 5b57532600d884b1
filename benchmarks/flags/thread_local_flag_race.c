// Each thread has its own flag, so one may see it set while the other sees it clear.
#include <pthread.h>

int g;
__thread int ready;

void *first(void *arg) {
  if (!ready)
    g = 1; // RACE
  return NULL;
}

void *second(void *arg) {
  ready = 1;
  if (ready)
    g = 2; // RACE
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
