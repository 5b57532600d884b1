// A callee changes the pointer.
#include <pthread.h>
#include <stdlib.h>

extern _Bool __VERIFIER_nondet_bool(void);

struct account {
  pthread_mutex_t m;
  int balance;
};
struct account *accounts[2];

void repick(struct account **p) {
  *p = accounts[0];
}

void *worker(void *arg) {
  struct account *p = accounts[__VERIFIER_nondet_bool()];
  struct account *held = p;
  pthread_mutex_lock(&p->m);
  repick(&p);
  p->balance++; // RACE
  pthread_mutex_unlock(&held->m);
  return NULL;
}

int main(void) {
  for (int i = 0; i < 2; i++) {
    struct account *a = calloc(1, sizeof *a);
    pthread_mutex_init(&a->m, NULL);
    accounts[i] = a;
  }
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_create(&t2, NULL, worker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
