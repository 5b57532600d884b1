// The last round writes past the array, into whatever the linker has put there.
// Mode: default
// Gap: past the end of its array
#include <pthread.h>

int items[4], size;

void *clear(void *arg) {
  for (int i = 0; i <= 4; i++)
    items[i] = 0;
  return NULL;
}

int main(void) {
  pthread_t t;
  if (pthread_create(&t, NULL, clear, NULL))
    return 1;
  size = 0;
  pthread_join(t, NULL);
  return 0;
}
