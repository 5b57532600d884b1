// Main hands the address of its copy to the thread.
#include <pthread.h>

__thread int count;

void *worker(void *arg) {
  *(int *)arg = 1; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, worker, &count);
  count++; // RACE
  pthread_join(t, NULL);
  return 0;
}
