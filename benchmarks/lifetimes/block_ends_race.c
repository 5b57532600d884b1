// The block of `port` ends while the thread may still read it, and the next block reuses its memory.
// Mode: default
#include <pthread.h>

void *listen_on(void *port) {
  return (void *)(long)*(int *)port; // RACE
}

int main(void) {
  pthread_t t;
  {
    int port = 8080;
    if (pthread_create(&t, NULL, listen_on, &port))
      return 1;
  }
  pthread_join(t, NULL);
  return 0;
}
