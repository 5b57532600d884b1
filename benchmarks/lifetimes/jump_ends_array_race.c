// A `longjmp` frees the arrays that were made since the `setjmp`.
// Mode: default
#include <pthread.h>
#include <setjmp.h>

pthread_t t;
jmp_buf back;

void *worker(void *cell) {
  *(int *)cell = 1; // RACE
  return NULL;
}

int main(int count, char **arguments) {
  if (setjmp(back))
    return pthread_join(t, NULL);
  int cells[count + 1];
  if (pthread_create(&t, NULL, worker, cells))
    return 1;
  longjmp(back, 1);
}
