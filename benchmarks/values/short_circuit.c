// The left operand is false, so `g` is not read.
// Needs: TID
#include <pthread.h>

int g;

void *writer(void *arg) {
  g = 1;
  return NULL;
}

void *reader(void *arg) {
  int on = 0;
  if (on && g)
    return arg;
  return NULL;
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, writer, NULL);
  pthread_create(&t2, NULL, reader, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
