// The pointer is inside a struct that is passed and returned by value.
#include <pthread.h>

struct view {
  long length;
  int *data;
};

int g;

struct view same(struct view v) {
  return v;
}

void *worker(void *arg) {
  struct view v = same((struct view){1, &g});
  *v.data = 1; // RACE
  return NULL;
}

int main(void) {
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_create(&t2, NULL, worker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
