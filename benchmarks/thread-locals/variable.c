// Each thread has its own copy.
// Needs: none
#include <pthread.h>

__thread int count;

void *worker(void *arg) {
  count++;
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  count++;
  pthread_join(t, NULL);
  return 0;
}
