// The loop runs down to -1, and so writes the member before the array.
// Mode: default
#include <pthread.h>

struct {
  int size;
  int items[4];
} stack;

void *clear(void *arg) {
  for (int i = 3; i >= -1; i--)
    stack.items[i] = 0; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  if (pthread_create(&t, NULL, clear, NULL))
    return 1;
  int size = stack.size; // RACE
  pthread_join(t, NULL);
  return size;
}
