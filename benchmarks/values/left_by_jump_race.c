// A jump out of a recursion skips the reset of the flag.
#include <pthread.h>
#include <setjmp.h>

int g, busy;
jmp_buf out;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *worker(void *arg) {
  g = 1; // RACE
  return NULL;
}

void descend(int depth) {
  if (depth > 0)
    descend(depth - 1);
  else if (depth == 0)
    longjmp(out, 1);
}

void *jumper(void *arg) {
  pthread_mutex_lock(&m);
  if (!setjmp(out)) {
    busy = 1;
    descend(3);
    busy = 0;
  }
  pthread_mutex_unlock(&m);
  return NULL;
}

int main(void) {
  pthread_t j;
  pthread_create(&j, NULL, jumper, NULL);
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  pthread_mutex_lock(&m);
  int seen = busy;
  pthread_mutex_unlock(&m);
  if (seen)
    g = 2; // RACE
  return 0;
}
