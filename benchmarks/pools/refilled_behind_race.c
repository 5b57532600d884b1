// The second round fills slots that the join loop has already passed.
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

int g;
pthread_t h[100];

void *reader(void *arg) {
  return (void *)(intptr_t)g; // RACE
}

void *idle(void *arg) {
  return NULL;
}

int main(void) {
  int k = __VERIFIER_nondet_int();
  if (k < 0 || k > 50)
    return 0;
  for (int i = 0; i < 100; i++)
    if (pthread_create(&h[i], NULL, idle, NULL))
      abort();
  int i = 0, j = 0;
  while (__VERIFIER_nondet_int() && i < 99 && j < 99) {
    if (i < 2 || __VERIFIER_nondet_int()) {
      if (pthread_create(&h[i++], NULL, reader, NULL))
        abort();
    } else
      pthread_join(h[j++], NULL);
  }
  while (j < i)
    pthread_join(h[j++], NULL);
  g = 1; // RACE
  return 0;
}
