// A pointer that is initialised with the address of a device.
// Unconfirmed: the explorer has no memory at fixed addresses.
#include <pthread.h>

int *device = (int *)0x100000;

void *worker(void *arg) {
  *device = 1; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  *device = 2; // RACE
  return 0;
}
