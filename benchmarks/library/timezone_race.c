// `localtime_r` is safe beside itself, but it sets the variable `timezone`.
// Unconfirmed: the explorer does not simulate the time zone
#include <pthread.h>
#include <stdio.h>
#include <time.h>

void *worker(void *arg) {
  time_t now = 0;
  struct tm date;
  localtime_r(&now, &date); // RACE
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, worker, NULL);
  printf("%ld\n", timezone); // RACE
  pthread_join(thread, NULL);
  return 0;
}
