// The C11 try-lock may fail.
#include <threads.h>

int g;
mtx_t m;

int worker(void *arg) {
  int got = mtx_trylock(&m);
  g++; // RACE
  if (got == thrd_success)
    mtx_unlock(&m);
  return 0;
}

int main(void) {
  mtx_init(&m, mtx_plain);
  thrd_t t1, t2;
  thrd_create(&t1, worker, NULL);
  thrd_create(&t2, worker, NULL);
  thrd_join(t1, NULL);
  thrd_join(t2, NULL);
  return g;
}
