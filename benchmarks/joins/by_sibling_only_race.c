// That the second thread joins the first does not order main after it.
#include <pthread.h>

int g;
pthread_t handle;

void *first(void *arg) {
  g = 1; // RACE
  return NULL;
}

void *second(void *arg) {
  pthread_join(handle, NULL);
  return NULL;
}

int main(void) {
  pthread_create(&handle, NULL, first, NULL);
  pthread_t t;
  pthread_create(&t, NULL, second, NULL);
  g = 2; // RACE
  return 0;
}
