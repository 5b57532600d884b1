// The comparison function counts its calls in a global.
#include <pthread.h>
#include <stdlib.h>

int calls;

int compare(const void *a, const void *b) {
  calls++; // RACE
  return *(const int *)a - *(const int *)b;
}

void *worker(void *arg) {
  int items[2] = {2, 1};
  qsort(items, 2, sizeof(int), compare);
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
