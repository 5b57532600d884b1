// The pointer travels through a pipe.
#include <pthread.h>
#include <unistd.h>

int g;

void *first(void *arg) {
  g = 1; // RACE
  return NULL;
}

void *second(void *arg) {
  int *p = &g;
  int ends[2];
  int *q = NULL;
  if (pipe(ends) || write(ends[1], &p, sizeof p) != sizeof p)
    return NULL;
  if (read(ends[0], &q, sizeof q) != sizeof q)
    return NULL;
  *q = 2; // RACE
  return NULL;
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, first, NULL);
  pthread_create(&t2, NULL, second, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
