// The bucket is walked under the other bucket's mutex.
#include <pthread.h>
#include <stdlib.h>

extern _Bool __VERIFIER_nondet_bool(void);

struct node {
  int value;
  struct node *next;
};
struct node *slot[2];
pthread_mutex_t mutex[2];

void *inserter(void *arg) {
  int i = __VERIFIER_nondet_bool();
  struct node *n = malloc(sizeof *n);
  n->value = 0;
  pthread_mutex_lock(&mutex[i]);
  n->next = slot[i];
  slot[i] = n; // RACE
  pthread_mutex_unlock(&mutex[i]);
  return NULL;
}

void *walker(void *arg) {
  int i = __VERIFIER_nondet_bool();
  pthread_mutex_lock(&mutex[1 - i]);
  struct node *n = slot[i]; // RACE
  while (n) {
    n->value++;
    n = n->next;
  }
  pthread_mutex_unlock(&mutex[1 - i]);
  return NULL;
}

int main(void) {
  for (int i = 0; i < 2; i++)
    pthread_mutex_init(&mutex[i], NULL);
  pthread_t t1, t2;
  pthread_create(&t1, NULL, inserter, NULL);
  pthread_create(&t2, NULL, walker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
