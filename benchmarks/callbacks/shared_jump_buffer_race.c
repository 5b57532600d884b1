// Two threads save their context in one buffer.
#include <pthread.h>
#include <setjmp.h>

jmp_buf back;

void *worker(void *arg) {
  setjmp(back); // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  setjmp(back); // RACE
  return 0;
}
