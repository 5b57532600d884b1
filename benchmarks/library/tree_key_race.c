// A tree keeps its keys, and `tfind` passes them to the comparison.
// Unconfirmed: the explorer does not run `tsearch`
#include <pthread.h>
#include <search.h>

int stored = 1;
void *root;

int compare(const void *wanted, const void *key) {
  int value = *(const int *)key; // RACE
  return *(const int *)wanted - value;
}

void *worker(void *arg) {
  int wanted = 1;
  tfind(&wanted, &root, compare);
  return NULL;
}

int main(void) {
  tsearch(&stored, &root, compare);
  pthread_t thread;
  pthread_create(&thread, NULL, worker, NULL);
  stored = 2; // RACE
  pthread_join(thread, NULL);
  return 0;
}
