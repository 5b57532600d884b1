// The threads wait at different barriers, each with a helper.
#include <pthread.h>

int g;
pthread_barrier_t b, other;

void *first(void *arg) {
  g = 1; // RACE
  pthread_barrier_wait(&b);
  return NULL;
}

void *second(void *arg) {
  pthread_barrier_wait(&other);
  g = 2; // RACE
  return NULL;
}

void *helper(void *arg) {
  pthread_barrier_wait(arg);
  return NULL;
}

int main(void) {
  pthread_barrier_init(&b, NULL, 2);
  pthread_barrier_init(&other, NULL, 2);
  pthread_t t1, t2, t3, t4;
  pthread_create(&t1, NULL, first, NULL);
  pthread_create(&t2, NULL, second, NULL);
  pthread_create(&t3, NULL, helper, &b);
  pthread_create(&t4, NULL, helper, &other);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  pthread_join(t3, NULL);
  pthread_join(t4, NULL);
  return 0;
}
