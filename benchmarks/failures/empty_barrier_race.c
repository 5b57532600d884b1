// A barrier for no threads cannot be set up, and the error path is not locked.
#include <pthread.h>

int errors;

void *run_team(void *size) {
  pthread_barrier_t start;
  if (pthread_barrier_init(&start, NULL, (unsigned long)size) != 0)
    errors++; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  if (pthread_create(&t, NULL, run_team, (void *)0))
    return 1;
  run_team((void *)0);
  pthread_join(t, NULL);
  return 0;
}
