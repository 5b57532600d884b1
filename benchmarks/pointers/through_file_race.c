// A job is written to a file with its pointer, and read back by the worker.
// Mode: default
#include <pthread.h>
#include <stdio.h>

struct job {
  int *progress;
};

int progress;

void *worker(void *spool) {
  struct job job;
  if (fread(&job, sizeof job, 1, spool) == 1)
    ++*job.progress; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  struct job job = {&progress};
  FILE *spool = tmpfile();
  if (!spool)
    return 1;
  fwrite(&job, sizeof job, 1, spool);
  rewind(spool);
  if (pthread_create(&t, NULL, worker, spool))
    return 1;
  int so_far = progress; // RACE
  pthread_join(t, NULL);
  return so_far;
}
