// One thread indexes by its ticket and the other by twice its ticket.
#include <pthread.h>
#include <stdatomic.h>

int a[8];
atomic_int next = 1;

void *first(void *arg) {
  int ticket = atomic_fetch_add(&next, 1);
  if (ticket < 4)
    a[ticket] = 1; // RACE
  return NULL;
}

void *second(void *arg) {
  int ticket = atomic_fetch_add(&next, 1);
  if (ticket < 4)
    a[2 * ticket] = 2; // RACE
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
