// A vector is stored as a whole, also the lane that the addition leaves as it was.
#include <pthread.h>

typedef int four __attribute__((vector_size(16)));

four counts;

void *worker(void *arg) {
  counts += (four){1, 1, 1, 0}; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  return counts[3]; // RACE
}
