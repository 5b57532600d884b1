// The parent's last write before the create reaches the children.
#include <pthread.h>

int g, x;

void *idle(void *arg) {
  return NULL;
}

void *worker(void *arg) {
  if (x == 2)
    g++; // RACE
  return NULL;
}

int main(void) {
  x = 1;
  pthread_t t;
  pthread_create(&t, NULL, idle, NULL);
  x = 2;
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_create(&t2, NULL, worker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
