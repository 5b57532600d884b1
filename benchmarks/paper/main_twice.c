// Only main writes `g`, and the main thread is unique.
// Needs: TF
#include <pthread.h>

int g;

void *t1(void *arg) {
  return NULL;
}

int main(void) {
  g = 1;
  pthread_t t;
  pthread_create(&t, NULL, t1, NULL);
  g = 2;
  g = 3;
  return 0;
}
