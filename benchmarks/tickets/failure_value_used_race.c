// Every failed draw gives 0, which is used as an index.
#include <pthread.h>

int a[2], next = 1;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

int draw(void) {
  pthread_mutex_lock(&m);
  int ticket = next < 2 ? next++ : 0;
  pthread_mutex_unlock(&m);
  return ticket;
}

void *worker(void *arg) {
  a[draw()] = 1; // RACE
  return NULL;
}

int main(void) {
  pthread_t t1, t2, t3;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_create(&t2, NULL, worker, NULL);
  pthread_create(&t3, NULL, worker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  pthread_join(t3, NULL);
  return 0;
}
