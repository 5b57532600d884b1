// Main reads after it joins only one of the C11 threads.
#include <threads.h>

int g;
mtx_t m;

int worker(void *arg) {
  mtx_lock(&m);
  g++; // RACE
  mtx_unlock(&m);
  return 0;
}

int main(void) {
  mtx_init(&m, mtx_plain);
  thrd_t t1, t2;
  thrd_create(&t1, worker, NULL);
  thrd_create(&t2, worker, NULL);
  thrd_join(t1, NULL);
  return g; // RACE
}
