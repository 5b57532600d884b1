// Two loops fill the halves of one array, and one loop joins it.
// Needs: TID+POOL
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

int g;

void *reader(void *arg) { return (void *)(intptr_t)g; }

int main(void) {
  int n = __VERIFIER_nondet_int();
  if (n < 1 || n > 10000)
    return 0;
  pthread_t *h = malloc(2 * n * sizeof *h);
  for (int i = 0; i < n; i++)
    pthread_create(&h[i], NULL, reader, NULL);
  for (int i = n; i < 2 * n; i++)
    pthread_create(&h[i], NULL, reader, NULL);
  for (int i = 0; i < 2 * n; i++)
    pthread_join(h[i], NULL);
  g = 1;
  return 0;
}
