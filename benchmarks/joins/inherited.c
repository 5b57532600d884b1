// The second thread starts after the first was joined.
// Needs: TID+J
#include <pthread.h>

int g;

void *first(void *arg) {
  g = 1;
  return NULL;
}

void *second(void *arg) {
  g = 2;
  return NULL;
}

int main(void) {
  pthread_t t1;
  pthread_create(&t1, NULL, first, NULL);
  pthread_join(t1, NULL);
  pthread_t t2;
  pthread_create(&t2, NULL, second, NULL);
  pthread_join(t2, NULL);
  return 0;
}
