// Both threads lock the same element of the array.
// Needs: L
#include <pthread.h>

int g;
pthread_mutex_t m[2];

void *worker(void *arg) {
  int i = 1;
  pthread_mutex_lock(&m[i]);
  g++;
  pthread_mutex_unlock(&m[i]);
  return NULL;
}

int main(void) {
  pthread_mutex_init(&m[0], NULL);
  pthread_mutex_init(&m[1], NULL);
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_create(&t2, NULL, worker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
