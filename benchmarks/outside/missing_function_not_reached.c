// A function with no body does no harm where nothing calls it.
// Mode: default
// Needs: TID+J
#include <pthread.h>

int hits;
void dump_state(void);

void debug(void) {
  dump_state();
}

void *worker(void *arg) {
  hits++;
  return NULL;
}

int main(void) {
  pthread_t t;
  if (pthread_create(&t, NULL, worker, NULL))
    return 1;
  pthread_join(t, NULL);
  return hits;
}
