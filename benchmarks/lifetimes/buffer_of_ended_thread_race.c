// The buffer of `inet_ntoa` belongs to its thread, and ends with it.
// Mode: default
#include <arpa/inet.h>
#include <pthread.h>

char *_Atomic peer;

void *worker(void *arg) {
  peer = inet_ntoa((struct in_addr){1});
  return NULL;
}

int main(void) {
  pthread_t t;
  if (pthread_create(&t, NULL, worker, NULL))
    return 1;
  char *name = peer;
  return name ? name[0] : 0; // RACE
}
