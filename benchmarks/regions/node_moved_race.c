// A node moves to the other list while its first user keeps a pointer to it.
#include <pthread.h>
#include <stdlib.h>

struct node {
  int value;
};
struct node *left, *right;
pthread_mutex_t left_m = PTHREAD_MUTEX_INITIALIZER;
pthread_mutex_t right_m = PTHREAD_MUTEX_INITIALIZER;

void *first(void *arg) {
  pthread_mutex_lock(&left_m);
  struct node *n = left;
  left = NULL;
  pthread_mutex_unlock(&left_m);
  pthread_mutex_lock(&right_m);
  right = n;
  pthread_mutex_unlock(&right_m);
  pthread_mutex_lock(&left_m);
  n->value++; // RACE
  pthread_mutex_unlock(&left_m);
  return NULL;
}

void *second(void *arg) {
  pthread_mutex_lock(&right_m);
  if (right)
    right->value++; // RACE
  pthread_mutex_unlock(&right_m);
  return NULL;
}

int main(void) {
  left = calloc(1, sizeof *left);
  pthread_t t1, t2;
  pthread_create(&t1, NULL, first, NULL);
  pthread_create(&t2, NULL, second, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
