// An unknown function returns the address of its library's variable.
// Unconfirmed: the explorer does not run unknown functions.
#include <pthread.h>

extern int g;
extern int *address(void);

void *worker(void *arg) {
  g = 1; // RACE
  return NULL;
}

int main(void) {
  int *p = address();
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  *p = 2; // RACE
  return 0;
}
