// The callback is never set, and never called either.
// Mode: default
// Needs: TID+J
#include <pthread.h>

int done;
void (*on_start)(void);

void *worker(void *arg) {
  if (on_start)
    on_start();
  done = 1;
  return NULL;
}

int main(void) {
  pthread_t t;
  if (pthread_create(&t, NULL, worker, NULL))
    return 1;
  pthread_join(t, NULL);
  return done;
}
