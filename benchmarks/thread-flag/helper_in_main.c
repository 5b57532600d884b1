// Only main calls the helper that writes `g`.
// Needs: TF
#include <pthread.h>

int g;

void bump(void) {
  g++;
}

void *worker(void *arg) {
  return NULL;
}

int main(void) {
  bump();
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  bump();
  return 0;
}
