// A pointer in the middle of a struct survives the way through a pipe.
#include <pthread.h>
#include <sys/uio.h>
#include <unistd.h>

struct job {
  long id;
  int *counter;
};

int counter, ends[2];

void *worker(void *arg) {
  struct job job;
  if (read(ends[0], &job, sizeof job) == sizeof job)
    ++*job.counter; // RACE
  return NULL;
}

int main(void) {
  if (pipe(ends))
    return 1;
  struct job job = {1, &counter};
  struct iovec part = {&job, sizeof job};
  writev(ends[1], &part, 1);
  pthread_t thread;
  pthread_create(&thread, NULL, worker, NULL);
  counter++; // RACE
  pthread_join(thread, NULL);
  return 0;
}
