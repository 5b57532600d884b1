// The pointer is a variadic argument.
#include <pthread.h>
#include <stdarg.h>

int g;

void clear(int count, ...) {
  va_list list;
  va_start(list, count);
  for (int i = 0; i < count; i++)
    *va_arg(list, int *) = 0; // RACE
  va_end(list);
}

void *worker(void *arg) {
  int mine;
  clear(2, &mine, &g);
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
