// On one path the parent calls `pthread_exit` before it joins its child.
#include <pthread.h>

extern _Bool __VERIFIER_nondet_bool(void);

int g;

void *child(void *arg) {
  g = 1; // RACE
  return NULL;
}

void give_up(void) {
  pthread_exit(NULL);
}

void *parent(void *arg) {
  pthread_t t;
  pthread_create(&t, NULL, child, NULL);
  if (__VERIFIER_nondet_bool())
    give_up();
  pthread_join(t, NULL);
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, parent, NULL);
  pthread_join(t, NULL);
  g = 2; // RACE
  return 0;
}
