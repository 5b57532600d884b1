// Another thread replaces the global handle before main joins it.
#include <pthread.h>

int g;
pthread_t handle;

void *worker(void *arg) {
  g = 1; // RACE
  return NULL;
}

void *idle(void *arg) {
  return NULL;
}

void *replacer(void *arg) {
  pthread_create(&handle, NULL, idle, NULL);
  return NULL;
}

int main(void) {
  pthread_create(&handle, NULL, worker, NULL);
  pthread_t t;
  pthread_create(&t, NULL, replacer, NULL);
  pthread_join(t, NULL);
  pthread_join(handle, NULL);
  g = 2; // RACE
  return 0;
}
