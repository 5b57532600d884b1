// The first bucket's node is linked to the second bucket's.
#include <pthread.h>
#include <stdlib.h>

extern _Bool __VERIFIER_nondet_bool(void);

struct node {
  int value;
  struct node *next;
};
struct node *slot[2];
pthread_mutex_t mutex[2];

void *worker(void *arg) {
  int i = __VERIFIER_nondet_bool();
  pthread_mutex_lock(&mutex[i]);
  for (struct node *n = slot[i]; n; n = n->next)
    n->value++; // RACE
  pthread_mutex_unlock(&mutex[i]);
  return NULL;
}

int main(void) {
  for (int i = 0; i < 2; i++) {
    pthread_mutex_init(&mutex[i], NULL);
    slot[i] = calloc(1, sizeof(struct node));
  }
  slot[0]->next = slot[1];
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_create(&t2, NULL, worker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
