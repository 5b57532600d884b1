// `start` returns while the thread may still read its local. The end of a frame is a write.
// Mode: default
#include <pthread.h>

void *listen_on(void *port) {
  return (void *)(long)*(int *)port; // RACE
}

int start(pthread_t *t) {
  int port = 8080;
  return pthread_create(t, NULL, listen_on, &port);
}

int main(void) {
  pthread_t t;
  if (start(&t))
    return 1;
  pthread_join(t, NULL);
  return 0;
}
