// The thread with index 0 also writes the element of another.
#include <pthread.h>

int ids[8], a[8];

void *worker(void *arg) {
  int id = *(int *)arg;
  a[id == 0 ? 1 : id]++; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  for (int i = 0; i < 8; i++) {
    ids[i] = i;
    pthread_create(&t, NULL, worker, &ids[i]);
  }
  return 0;
}
