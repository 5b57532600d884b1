// The handles and their count are globals that only main changes.
// Needs: TID+POOL
#include <pthread.h>
#include <stdint.h>

extern int __VERIFIER_nondet_int(void);

int g;
int count;
pthread_t h[8];

void *reader(void *arg) {
  return (void *)(intptr_t)g;
}

int main(void) {
  count = __VERIFIER_nondet_int();
  if (count < 1 || count > 8)
    return 0;
  for (int i = 0; i < count; i++)
    pthread_create(&h[i], NULL, reader, (void *)(intptr_t)i);
  for (int i = 0; i < count; i++)
    pthread_join(h[i], NULL);
  g = 1;
  return 0;
}
