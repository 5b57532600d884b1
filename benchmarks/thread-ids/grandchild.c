// A unique thread starts one child, after its own write.
// Needs: TID
#include <pthread.h>

int g;

void *child(void *arg) {
  g++;
  return NULL;
}

void *parent(void *arg) {
  g = 1;
  pthread_t t;
  pthread_create(&t, NULL, child, NULL);
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, parent, NULL);
  return 0;
}
