// The helper locks the element that it writes.
// Needs: SL
#include <pthread.h>

extern _Bool __VERIFIER_nondet_bool(void);

struct cell {
  pthread_mutex_t m;
  int value;
};
struct cell cells[3];

void bump(struct cell *c) {
  pthread_mutex_lock(&c->m);
  c->value++;
  pthread_mutex_unlock(&c->m);
}

void *first(void *arg) {
  bump(&cells[__VERIFIER_nondet_bool()]);
  return NULL;
}

void *second(void *arg) {
  struct cell *c = &cells[__VERIFIER_nondet_bool()];
  int *value = &c->value;
  pthread_mutex_lock(&c->m);
  *value = 0;
  pthread_mutex_unlock(&c->m);
  return NULL;
}

int main(void) {
  for (int i = 0; i < 3; i++) {
    pthread_mutex_init(&cells[i].m, NULL);
  }
  pthread_t t1, t2;
  pthread_create(&t1, NULL, first, NULL);
  pthread_create(&t2, NULL, second, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
