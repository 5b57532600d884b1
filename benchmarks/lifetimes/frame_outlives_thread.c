// `run` joins the thread before its local goes away.
// Mode: default
// Needs: TID+J
#include <pthread.h>

void *listen_on(void *port) {
  return (void *)(long)*(int *)port;
}

void run(void) {
  pthread_t t;
  int port = 8080;
  if (pthread_create(&t, NULL, listen_on, &port) == 0)
    pthread_join(t, NULL);
}

int main(void) {
  run();
  return 0;
}
