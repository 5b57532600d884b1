// The request is freed only when the thread that signals it has ended.
// Mode: default
// Needs: L+TID+J
#include <pthread.h>
#include <stdlib.h>

struct request {
  pthread_cond_t finished;
};

int done;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *serve(void *arg) {
  struct request *request = arg;
  pthread_mutex_lock(&m);
  done = 1;
  pthread_mutex_unlock(&m);
  pthread_cond_signal(&request->finished);
  return NULL;
}

int main(void) {
  pthread_t t;
  struct request *request = malloc(sizeof *request);
  if (!request)
    return 1;
  pthread_cond_init(&request->finished, NULL);
  if (pthread_create(&t, NULL, serve, request))
    return 1;
  pthread_mutex_lock(&m);
  while (!done)
    pthread_cond_wait(&request->finished, &m);
  pthread_mutex_unlock(&m);
  pthread_join(t, NULL);
  free(request);
  return 0;
}
