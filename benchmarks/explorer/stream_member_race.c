// `main` looks into the `FILE` of the standard input while `getchar` changes it.
// Mode: default
#include <pthread.h>
#include <stdio.h>

void *worker(void *arg) {
  getchar(); // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  if (pthread_create(&t, NULL, worker, NULL))
    return 1;
  int has_buffer = stdin->_IO_read_ptr != NULL; // RACE
  pthread_join(t, NULL);
  return has_buffer;
}
