// The jump repeats the create site.
#include <pthread.h>
#include <setjmp.h>

int g, rounds;
jmp_buf back;

void *worker(void *arg) {
  g++; // RACE
  return NULL;
}

int main(void) {
  setjmp(back);
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  if (rounds++ == 0)
    longjmp(back, 1);
  return 0;
}
