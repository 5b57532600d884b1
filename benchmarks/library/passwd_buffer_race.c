// The strings of the entry that `getpwuid_r` fills lie in the buffer that it was given.
// Unconfirmed: the explorer does not run `getpwuid_r`
#include <pthread.h>
#include <pwd.h>
#include <stdio.h>
#include <string.h>

char buffer[1024];

void *worker(void *arg) {
  puts(arg); // RACE
  return NULL;
}

int main(void) {
  struct passwd entry, *found;
  getpwuid_r(0, &entry, buffer, sizeof buffer, &found);
  if (!found)
    return 1;
  pthread_t thread;
  pthread_create(&thread, NULL, worker, found->pw_name);
  memset(buffer, 0, sizeof buffer); // RACE
  pthread_join(thread, NULL);
  return 0;
}
