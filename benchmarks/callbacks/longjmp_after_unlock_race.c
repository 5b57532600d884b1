// The jump returns to the write after the mutex is released.
#include <pthread.h>
#include <setjmp.h>

int g;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void *worker(void *arg) {
  jmp_buf back;
  pthread_mutex_lock(&m);
  if (setjmp(back)) {
    g++; // RACE
    return NULL;
  }
  pthread_mutex_unlock(&m);
  longjmp(back, 1);
  return NULL;
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_create(&t2, NULL, worker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
