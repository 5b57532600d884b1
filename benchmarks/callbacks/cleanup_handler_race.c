// The cleanup handler runs when the thread exits.
#include <pthread.h>

int g;

void handler(void *arg) {
  g++; // RACE
}

void *worker(void *arg) {
  pthread_cleanup_push(handler, NULL);
  pthread_exit(NULL);
  pthread_cleanup_pop(0);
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
