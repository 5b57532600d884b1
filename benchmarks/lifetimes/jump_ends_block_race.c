// A `longjmp` leaves the block of a variable, within the function that it returns to.
// Mode: default
#include <pthread.h>
#include <setjmp.h>

pthread_t t;
jmp_buf back;

void *worker(void *cell) {
  *(int *)cell = 1; // RACE
  return NULL;
}

void fail(void) { longjmp(back, 1); }

int main(void) {
  if (setjmp(back))
    return pthread_join(t, NULL);
  {
    int cell;
    if (pthread_create(&t, NULL, worker, &cell))
      return 1;
    fail();
    return pthread_join(t, NULL);
  }
}
