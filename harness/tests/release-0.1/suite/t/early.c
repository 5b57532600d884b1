#include "threads.h"
int shared;
void *worker(void *unused) { shared = 1; return 0; }
int main(void) {
  unsigned long thread;
  shared = 2;
  return pthread_create(&thread, 0, worker, 0);
}
