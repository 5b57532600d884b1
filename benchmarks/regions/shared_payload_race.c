// The lists are disjoint, but their nodes point to one payload.
#include <pthread.h>
#include <stdlib.h>

struct node {
  int *payload;
};
struct node *left, *right;
pthread_mutex_t left_m = PTHREAD_MUTEX_INITIALIZER;
pthread_mutex_t right_m = PTHREAD_MUTEX_INITIALIZER;

struct node *make(int *payload) {
  struct node *n = malloc(sizeof *n);
  n->payload = payload;
  return n;
}

void *first(void *arg) {
  pthread_mutex_lock(&left_m);
  *left->payload = 1; // RACE
  pthread_mutex_unlock(&left_m);
  return NULL;
}

void *second(void *arg) {
  pthread_mutex_lock(&right_m);
  *right->payload = 2; // RACE
  pthread_mutex_unlock(&right_m);
  return NULL;
}

int main(void) {
  int *payload = malloc(sizeof *payload);
  left = make(payload);
  right = make(payload);
  pthread_t t1, t2;
  pthread_create(&t1, NULL, first, NULL);
  pthread_create(&t2, NULL, second, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
