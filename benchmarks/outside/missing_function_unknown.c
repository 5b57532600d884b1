// `record_hit` stands in a file that is not given, and may well use `hits` by name.
// Mode: default
// Gap: `record_hit` has no body
#include <pthread.h>

int hits;
void record_hit(void);

void *worker(void *arg) {
  record_hit();
  return NULL;
}

int main(void) {
  pthread_t t;
  if (pthread_create(&t, NULL, worker, NULL))
    return 1;
  hits = 0;
  pthread_join(t, NULL);
  return 0;
}
