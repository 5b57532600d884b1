// Both updates are in atomic sections.
// Needs: L
#include <pthread.h>

extern void __VERIFIER_atomic_begin(void);
extern void __VERIFIER_atomic_end(void);

int g;

void *first(void *arg) {
  __VERIFIER_atomic_begin();
  g++;
  __VERIFIER_atomic_end();
  return NULL;
}

void *second(void *arg) {
  __VERIFIER_atomic_begin();
  g++;
  __VERIFIER_atomic_end();
  return NULL;
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, first, NULL);
  pthread_create(&t2, NULL, second, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
