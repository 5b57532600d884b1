// The threads write different fields.
// Needs: TID
#include <pthread.h>

struct pair {
  int a, b;
};
struct pair p;

void *first(void *arg) {
  p.a = 1;
  return NULL;
}

void *second(void *arg) {
  p.b = 2;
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
