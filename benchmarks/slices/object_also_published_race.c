// Each object goes to one instance, and also into a global that main reads later.
#include <pthread.h>
#include <stdlib.h>

int *last;

void *worker(void *arg) {
  *(int *)arg = 1; // RACE
  return NULL;
}

int main(void) {
  for (int i = 0; i < 2; i++) {
    int *p = calloc(1, sizeof *p);
    if (last)
      *last = 2; // RACE
    last = p;
    pthread_t t;
    pthread_create(&t, NULL, worker, p);
  }
  return 0;
}
