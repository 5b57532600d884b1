// The copy of the handle names the writer.
// Needs: TID+J
#include <pthread.h>

int g;

void *worker(void *arg) {
  g = 1;
  return NULL;
}

void *idle(void *arg) {
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  pthread_t copy = t;
  pthread_create(&t, NULL, idle, NULL);
  pthread_join(copy, NULL);
  g = 2;
  return 0;
}
