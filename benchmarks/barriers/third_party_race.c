// A third thread can take the first one's place at the barrier.
#include <pthread.h>

int g;
pthread_barrier_t b;

void *first(void *arg) {
  g = 1; // RACE
  pthread_barrier_wait(&b);
  return NULL;
}

void *second(void *arg) {
  pthread_barrier_wait(&b);
  g = 2; // RACE
  return NULL;
}

void *helper(void *arg) {
  pthread_barrier_wait(arg);
  return NULL;
}

int main(void) {
  pthread_barrier_init(&b, NULL, 2);
  pthread_t t1, t2, t3;
  pthread_create(&t1, NULL, first, NULL);
  pthread_create(&t2, NULL, second, NULL);
  pthread_create(&t3, NULL, helper, &b);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  pthread_join(t3, NULL);
  return 0;
}
