// The second thread steps from its field back to the first.
#include <pthread.h>
#include <stddef.h>

struct pair {
  int a, b;
};
struct pair p;

void *first(void *arg) {
  p.a = 1; // RACE
  return NULL;
}

void *second(void *arg) {
  struct pair *whole = (struct pair *)((char *)arg - offsetof(struct pair, b));
  whole->a = 2; // RACE
  return NULL;
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, first, NULL);
  pthread_create(&t2, NULL, second, &p.b);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
