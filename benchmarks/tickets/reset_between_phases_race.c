// Main keeps its ticket from before it reset the counter.
#include <pthread.h>

int a[4], next;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

int draw(void) {
  pthread_mutex_lock(&m);
  int ticket = next < 4 ? next++ : -1;
  pthread_mutex_unlock(&m);
  return ticket;
}

void *worker(void *arg) {
  int ticket = draw();
  if (ticket >= 0)
    a[ticket] = 1; // RACE
  return NULL;
}

void *idle(void *arg) {
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, idle, NULL);
  int ticket = draw();
  pthread_join(t, NULL);
  pthread_mutex_lock(&m);
  next = 0;
  pthread_mutex_unlock(&m);
  pthread_create(&t, NULL, worker, NULL);
  if (ticket >= 0)
    a[ticket] = 2; // RACE
  return 0;
}
