// A thread changes the local of main that guards the race.
#include <pthread.h>

int g;

void *setter(void *arg) {
  *(int *)arg = 1;
  return NULL;
}

void *worker(void *arg) {
  g++; // RACE
  return NULL;
}

int main(void) {
  int on = 0;
  pthread_t t;
  pthread_create(&t, NULL, setter, &on);
  pthread_join(t, NULL);
  if (on) {
    pthread_t t1, t2;
    pthread_create(&t1, NULL, worker, NULL);
    pthread_create(&t2, NULL, worker, NULL);
    pthread_join(t1, NULL);
    pthread_join(t2, NULL);
  }
  return 0;
}
