// The parent joins its child before main joins the parent.
// Needs: TID+J
#include <pthread.h>

int g;

void *child(void *arg) {
  g = 1;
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
  pthread_join(t, NULL);
  g = 2;
  return 0;
}
