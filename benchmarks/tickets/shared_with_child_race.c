// A thread hands its ticket to a child and uses it too.
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>

int a[4];
atomic_int next;

void *child(void *arg) {
  a[(int)(intptr_t)arg] = 1; // RACE
  return NULL;
}

void *worker(void *arg) {
  int ticket = atomic_fetch_add(&next, 1);
  pthread_t t;
  pthread_create(&t, NULL, child, (void *)(intptr_t)ticket);
  a[ticket] = 2; // RACE
  return NULL;
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_create(&t2, NULL, worker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
