// The join of a handle that went through a pipe gives the address.
#include <pthread.h>
#include <unistd.h>

int g;

void *worker(void *arg) {
  g = 1; // RACE
  return NULL;
}

void *get(void *arg) {
  return &g;
}

int main(void) {
  int fds[2];
  pthread_t sent, received;
  void *result;
  pipe(fds);
  pthread_create(&sent, NULL, get, NULL);
  write(fds[1], &sent, sizeof sent);
  read(fds[0], &received, sizeof received);
  pthread_join(received, &result);
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  *(int *)result = 2; // RACE
  return 0;
}
