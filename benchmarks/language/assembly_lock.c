// A spin lock in inline assembly.
// Needs: TAS
#include <pthread.h>

int word, total;

static int exchange(int *target, int value) {
  __asm__ volatile("xchgl %0, %1" : "+r"(value), "+m"(*target) : : "memory");
  return value;
}

void *worker(void *arg) {
  while (exchange(&word, 1))
    __asm__ volatile("rep; nop");
  total = 1;
  exchange(&word, 0);
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  worker(NULL);
  return 0;
}
