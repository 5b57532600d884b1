// The exit handler runs when every other thread has ended.
// Needs: TID
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

int total;

void report(void) {
  printf("%d\n", total);
}

void *worker(void *arg) {
  total++;
  return NULL;
}

int main(void) {
  pthread_t t;
  atexit(report);
  pthread_create(&t, NULL, worker, NULL);
  pthread_exit(NULL);
}
