// `getenv` searches the array that the program has put in `environ`.
#define _GNU_SOURCE
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

char entry[] = "MODE=1";
char *entries[] = {entry, NULL};

void *worker(void *arg) {
  getenv("MODE"); // RACE
  return NULL;
}

int main(void) {
  environ = entries;
  pthread_t thread;
  pthread_create(&thread, NULL, worker, NULL);
  entry[0] = 'C'; // RACE
  pthread_join(thread, NULL);
  return 0;
}
