// The callback is never set, so the worker's path would end at its call and hide the write.
// Mode: default
// Gap: this calls a pointer that is null or uninitialized
#include <pthread.h>

int done;
void (*on_start)(void);

void *worker(void *arg) {
  on_start();
  done = 1;
  return NULL;
}

int main(void) {
  pthread_t t;
  if (pthread_create(&t, NULL, worker, NULL))
    return 1;
  done = 0;
  pthread_join(t, NULL);
  return 0;
}
