// Two jobs in a row point to the same element.
#include <pthread.h>

struct job {
  int *out;
} jobs[8];

int a[8];

void *worker(void *arg) {
  struct job *job = arg;
  *job->out = 1; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  for (int i = 0; i < 8; i++) {
    jobs[i].out = &a[i / 2];
    pthread_create(&t, NULL, worker, &jobs[i]);
  }
  return 0;
}
