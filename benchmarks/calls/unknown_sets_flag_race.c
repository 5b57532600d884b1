// The unknown function may set the flag that guards the race.
// Unconfirmed: the function has no body.
#include <pthread.h>

extern void configure(int *);
int g;

void *worker(void *arg) {
  g++; // RACE
  return NULL;
}

int main(void) {
  int on = 0;
  configure(&on);
  if (on) {
    pthread_t t1, t2;
    pthread_create(&t1, NULL, worker, NULL);
    pthread_create(&t2, NULL, worker, NULL);
    pthread_join(t1, NULL);
    pthread_join(t2, NULL);
  }
  return 0;
}
