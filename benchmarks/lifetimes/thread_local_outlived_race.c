// The owner of a thread-local ends while its child may still read it.
// Mode: default
#include <pthread.h>
#include <stdlib.h>

pthread_t child;
__thread int session;

void *helper(void *id) {
  return (void *)(long)*(int *)id; // RACE
}

void *owner(void *arg) {
  if (pthread_create(&child, NULL, helper, &session))
    abort();
  return NULL;
}

int main(void) {
  pthread_t t;
  if (pthread_create(&t, NULL, owner, NULL))
    return 1;
  pthread_join(t, NULL);
  pthread_join(child, NULL);
  return 0;
}
