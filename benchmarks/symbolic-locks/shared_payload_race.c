// Two objects, each with its own mutex, point to one payload.
#include <pthread.h>

extern _Bool __VERIFIER_nondet_bool(void);

struct cell {
  pthread_mutex_t m;
  int *payload;
};

int g;
struct cell cells[2];

void *worker(void *arg) {
  struct cell *c = &cells[__VERIFIER_nondet_bool()];
  pthread_mutex_lock(&c->m);
  *c->payload = 1; // RACE
  pthread_mutex_unlock(&c->m);
  return NULL;
}

int main(void) {
  for (int i = 0; i < 2; i++) {
    pthread_mutex_init(&cells[i].m, NULL);
    cells[i].payload = &g;
  }
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_create(&t2, NULL, worker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
