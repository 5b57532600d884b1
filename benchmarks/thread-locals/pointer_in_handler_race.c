// A handler reaches a local through the interrupted thread's pointer.
#include <pthread.h>
#include <signal.h>

int g;
__thread volatile int *volatile flag;

void *worker(void *arg) {
  g = 1; // RACE
  return NULL;
}

void handle(int number) {
  *flag = 1;
}

int main(void) {
  volatile int caught;
  flag = &caught;
  signal(SIGINT, handle);
  caught = 0;
  raise(SIGINT);
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  if (caught)
    g = 2; // RACE
  return 0;
}
