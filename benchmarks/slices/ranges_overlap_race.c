// Each job's range is one longer than the distance to the next.
#include <pthread.h>

struct job {
  int from, to;
} jobs[8];

int a[1000];

void *worker(void *arg) {
  struct job *job = arg;
  for (int k = job->from; k < job->to; k++)
    a[k]++; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  for (int i = 0; i < 8; i++) {
    jobs[i].from = i * 100;
    jobs[i].to = i * 100 + 101;
    pthread_create(&t, NULL, worker, &jobs[i]);
  }
  return 0;
}
