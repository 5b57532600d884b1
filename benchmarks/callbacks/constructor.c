// The constructor writes before any thread exists.
// Needs: TF
#include <pthread.h>
#include <stdint.h>

int g;

void *reader(void *arg) {
  return (void *)(intptr_t)g;
}

__attribute__((constructor)) void start(void) {
  g = 1;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, reader, NULL);
  return 0;
}
