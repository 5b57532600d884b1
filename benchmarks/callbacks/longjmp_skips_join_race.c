// The jump skips the join.
#include <pthread.h>
#include <setjmp.h>

extern _Bool __VERIFIER_nondet_bool(void);

int g;
jmp_buf out;

void *worker(void *arg) {
  g = 1; // RACE
  return NULL;
}

void fail(void) {
  longjmp(out, 1);
}

int main(void) {
  if (!setjmp(out)) {
    pthread_t t;
    pthread_create(&t, NULL, worker, NULL);
    if (__VERIFIER_nondet_bool())
      fail();
    pthread_join(t, NULL);
  }
  g = 2; // RACE
  return 0;
}
