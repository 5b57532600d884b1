// The initialiser runs once under `call_once`.
// Needs: ONCE
#include <threads.h>

int g;
once_flag once = ONCE_FLAG_INIT;

void init(void) {
  g = 1;
}

int worker(void *arg) {
  call_once(&once, init);
  return g;
}

int main(void) {
  for (int i = 0; i < 2; i++) {
    thrd_t t;
    thrd_create(&t, worker, NULL);
  }
  return 0;
}
