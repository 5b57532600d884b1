// The loop stays within the array, and leaves its neighbours alone.
// Mode: default
// Needs: TID
#include <pthread.h>

struct {
  int size;
  int items[4];
  int limit;
} stack;

void *clear(void *arg) {
  for (int i = 3; i >= 0; i--)
    stack.items[i] = 0;
  return NULL;
}

int main(void) {
  pthread_t t;
  if (pthread_create(&t, NULL, clear, NULL))
    return 1;
  stack.size = stack.limit = 0;
  pthread_join(t, NULL);
  return 0;
}
