// `openlog` keeps the name that it is given, and each `syslog` reads it.
// Unconfirmed: the explorer does not simulate the system log
#include <pthread.h>
#include <syslog.h>

char name[] = "server";

void *worker(void *arg) {
  syslog(LOG_INFO, "started"); // RACE
  return NULL;
}

int main(void) {
  openlog(name, 0, LOG_USER);
  pthread_t thread;
  pthread_create(&thread, NULL, worker, NULL);
  name[0] = 'S'; // RACE
  pthread_join(thread, NULL);
  return 0;
}
