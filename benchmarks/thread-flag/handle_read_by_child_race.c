// The child reads the handle variable that the next create writes.
#include <pthread.h>
#include <stdint.h>

pthread_t handle;

void *child(void *arg) {
  return (void *)(intptr_t)handle; // RACE
}

void *idle(void *arg) {
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, child, NULL);
  pthread_create(&handle, NULL, idle, NULL); // RACE
  return 0;
}
