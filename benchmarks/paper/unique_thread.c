// The one instance of `t1` cannot race with itself, nor with main before it starts.
// Needs: TID
#include <pthread.h>

int g;

void *t1(void *arg) {
  g = 2;
  return NULL;
}

int main(void) {
  g = 1;
  pthread_t t;
  pthread_create(&t, NULL, t1, NULL);
  return 0;
}
