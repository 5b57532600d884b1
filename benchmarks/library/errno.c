// Each thread has its own `errno`.
// Needs: none
#include <errno.h>
#include <pthread.h>

void *worker(void *arg) {
  errno = 0;
  return NULL;
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_create(&t2, NULL, worker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
