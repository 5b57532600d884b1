// Each global belongs to one unique thread.
// Needs: TID
#include <pthread.h>

int g;

void *worker(void *arg) {
  g++;
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  return 0;
}
