// The comparison function runs under the caller's mutex.
// Needs: L
#include <pthread.h>
#include <stdlib.h>

int calls;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

int compare(const void *a, const void *b) {
  calls++;
  return *(const int *)a - *(const int *)b;
}

void *worker(void *arg) {
  int items[2] = {2, 1};
  pthread_mutex_lock(&m);
  qsort(items, 2, sizeof(int), compare);
  pthread_mutex_unlock(&m);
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
