// The condition that takes the lock also guards the write.
// Needs: L
#include <pthread.h>

extern _Bool __VERIFIER_nondet_bool(void);

int g;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *worker(void *arg) {
  int locked = __VERIFIER_nondet_bool();
  int wanted = locked;
  if (locked)
    pthread_mutex_lock(&m);
  if (locked && wanted)
    g++;
  if (locked)
    pthread_mutex_unlock(&m);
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
