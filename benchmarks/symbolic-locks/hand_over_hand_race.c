// The traversal steps to the next node and writes it under the previous node's mutex.
#include <pthread.h>

extern _Bool __VERIFIER_nondet_bool(void);

struct node {
  pthread_mutex_t m;
  int value;
  struct node *next;
};
struct node tail = {PTHREAD_MUTEX_INITIALIZER, 0, NULL};
struct node head = {PTHREAD_MUTEX_INITIALIZER, 0, &tail};

void *worker(void *arg) {
  struct node *p = __VERIFIER_nondet_bool() ? &head : &tail;
  struct node *held = p;
  pthread_mutex_lock(&p->m);
  if (p->next)
    p = p->next;
  p->value++; // RACE
  pthread_mutex_unlock(&held->m);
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
