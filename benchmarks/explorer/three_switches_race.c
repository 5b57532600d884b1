// The race needs the threads to alternate three times.
#include <pthread.h>
#include <stdatomic.h>

atomic_int stage;
int g;

void *first(void *arg) {
  stage = 1;
  if (stage == 2) {
    stage = 3;
    g = 1; // RACE
  }
  return NULL;
}

void *second(void *arg) {
  if (stage == 1) {
    stage = 2;
    if (stage == 3)
      g = 2; // RACE
  }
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
