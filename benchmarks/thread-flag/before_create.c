// Main writes before any thread exists; the threads only read.
// Needs: TF
#include <pthread.h>
#include <stdint.h>

int g;

void *reader(void *arg) {
  return (void *)(intptr_t)g;
}

int main(void) {
  g = 1;
  pthread_t t;
  pthread_create(&t, NULL, reader, NULL);
  return 0;
}
