// The second thread joins the first through a global handle.
// Needs: TID+J
#include <pthread.h>

int g;
pthread_t handle;

void *first(void *arg) {
  g = 1;
  return NULL;
}

void *second(void *arg) {
  pthread_join(handle, NULL);
  g = 2;
  return NULL;
}

int main(void) {
  pthread_create(&handle, NULL, first, NULL);
  pthread_t t;
  pthread_create(&t, NULL, second, NULL);
  return 0;
}
