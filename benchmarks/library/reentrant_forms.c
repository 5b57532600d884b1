// The `_r` functions work in the memory that they are given, and glibc locks the rest.
// Needs: none
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

void *worker(void *arg) {
  char text[] = "1 2 3", *rest;
  for (char *word = strtok_r(text, " ", &rest); word; word = strtok_r(NULL, " ", &rest)) {
    time_t when = atoi(word) + rand();
    struct tm date;
    char stamp[64];
    if (localtime_r(&when, &date) && strftime(stamp, sizeof stamp, "%c", &date))
      puts(stamp);
  }
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, worker, NULL);
  worker(NULL);
  pthread_join(thread, NULL);
  return 0;
}
