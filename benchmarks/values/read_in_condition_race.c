// The only access of the second thread is the read in its condition.
#include <pthread.h>

int g;

void *writer(void *arg) {
  g = 1; // RACE
  return NULL;
}

void *reader(void *arg) {
  int on = 1;
  if (on && g) // RACE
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
