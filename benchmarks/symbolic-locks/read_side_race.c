// Both threads write an element under the read side of its lock.
#include <pthread.h>

extern _Bool __VERIFIER_nondet_bool(void);

struct cell {
  pthread_rwlock_t rw;
  int value;
};
struct cell cells[2];

void *worker(void *arg) {
  struct cell *c = &cells[__VERIFIER_nondet_bool()];
  pthread_rwlock_rdlock(&c->rw);
  c->value++; // RACE
  pthread_rwlock_unlock(&c->rw);
  return NULL;
}

int main(void) {
  for (int i = 0; i < 2; i++)
    pthread_rwlock_init(&cells[i].rw, NULL);
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_create(&t2, NULL, worker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
