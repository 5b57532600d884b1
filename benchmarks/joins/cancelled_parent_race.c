// The parent is cancelled while it waits for its child.
#include <pthread.h>

int g;

void *child(void *arg) {
  g = 1; // RACE
  return NULL;
}

void *parent(void *arg) {
  pthread_t t;
  pthread_create(&t, NULL, child, NULL);
  pthread_join(t, NULL);
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, parent, NULL);
  pthread_cancel(t);
  pthread_join(t, NULL);
  g = 2; // RACE
  return 0;
}
