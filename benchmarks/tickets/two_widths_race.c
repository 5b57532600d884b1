// One thread reserves one element but writes two, as the other kind may.
#include <pthread.h>
#include <stdatomic.h>

int a[8];
atomic_int next;

void fill(int start) {
  if (start >= 0 && start < 6) {
    a[start] = 1; // RACE
    a[start + 1] = 1; // RACE
  }
}

void *wide(void *arg) {
  fill(atomic_fetch_add(&next, 2));
  return NULL;
}

void *narrow(void *arg) {
  fill(atomic_fetch_add(&next, 1));
  return NULL;
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, wide, NULL);
  pthread_create(&t2, NULL, narrow, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
