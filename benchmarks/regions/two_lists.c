// The two lists share an allocation site but no node, and each has its mutex.
// Needs: L+TF+R
#include <pthread.h>
#include <stdlib.h>

struct node {
  int value;
  struct node *next;
};
struct node *left, *right;
pthread_mutex_t left_m = PTHREAD_MUTEX_INITIALIZER;
pthread_mutex_t right_m = PTHREAD_MUTEX_INITIALIZER;

void bump(struct node *n) {
  for (; n; n = n->next)
    n->value++;
}

void *first(void *arg) {
  pthread_mutex_lock(&left_m);
  bump(left);
  pthread_mutex_unlock(&left_m);
  return NULL;
}

void *second(void *arg) {
  pthread_mutex_lock(&right_m);
  bump(right);
  pthread_mutex_unlock(&right_m);
  return NULL;
}

int main(void) {
  for (int i = 0; i < 4; i++) {
    struct node *n = calloc(1, sizeof *n);
    if (i % 2) {
      n->next = left;
      left = n;
    } else {
      n->next = right;
      right = n;
    }
  }
  pthread_t t1, t2;
  pthread_create(&t1, NULL, first, NULL);
  pthread_create(&t2, NULL, second, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
