// Each stream has its own lock, so a buffer that two of them share has none.
#include <pthread.h>
#include <stdio.h>

char buffer[BUFSIZ];

void *worker(void *arg) {
  fputs("worker", stdout); // RACE
  return NULL;
}

int main(void) {
  setbuf(stdout, buffer);
  setbuf(stderr, buffer);
  pthread_t thread;
  pthread_create(&thread, NULL, worker, NULL);
  fputs("main", stderr); // RACE
  pthread_join(thread, NULL);
  return 0;
}
