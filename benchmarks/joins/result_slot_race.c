// The join writes the thread's result into a global that another thread reads.
#include <pthread.h>

void *result;

void *idle(void *arg) {
  return NULL;
}

void *reader(void *arg) {
  return result; // RACE
}

int main(void) {
  pthread_t t1;
  pthread_create(&t1, NULL, idle, NULL);
  pthread_t t2;
  pthread_create(&t2, NULL, reader, NULL);
  pthread_join(t1, &result); // RACE
  return 0;
}
