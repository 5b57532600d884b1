// The allocation site runs once, so its mutex is one object.
// Needs: L+TF
#include <pthread.h>
#include <stdlib.h>

int g;
pthread_mutex_t *m;

void *worker(void *arg) {
  pthread_mutex_lock(m);
  g++;
  pthread_mutex_unlock(m);
  return NULL;
}

int main(void) {
  m = malloc(sizeof *m);
  pthread_mutex_init(m, NULL);
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_create(&t2, NULL, worker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
