// A key that went through a pipe still gives its value.
#include <pthread.h>
#include <unistd.h>

int g;

void *worker(void *arg) {
  g = 1; // RACE
  return NULL;
}

int main(void) {
  int fds[2];
  pthread_key_t sent, received;
  pipe(fds);
  pthread_key_create(&sent, NULL);
  pthread_setspecific(sent, &g);
  write(fds[1], &sent, sizeof sent);
  read(fds[0], &received, sizeof received);
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  *(int *)pthread_getspecific(received) = 2; // RACE
  return 0;
}
