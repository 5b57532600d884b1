// Adjacent bit-fields are one location, even in different bytes.
#include <pthread.h>

struct {
  unsigned a : 8;
  unsigned b : 8;
} flags;

void *first(void *arg) {
  flags.a = 1; // RACE
  return NULL;
}

void *second(void *arg) {
  flags.b = 1; // RACE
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
