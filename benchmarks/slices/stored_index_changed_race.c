// Each instance changes the index in its own job before it uses it.
#include <pthread.h>

struct job {
  int index;
};
struct job jobs[2];
int a[2];

void *worker(void *arg) {
  struct job *job = arg;
  job->index = 0;
  a[job->index] = 1; // RACE
  return NULL;
}

int main(void) {
  for (int i = 0; i < 2; i++) {
    jobs[i].index = i;
    pthread_t t;
    pthread_create(&t, NULL, worker, &jobs[i]);
  }
  return 0;
}
