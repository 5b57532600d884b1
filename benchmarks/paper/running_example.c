// The paper's running example: the first write is single-threaded, the others hold `a`.
// Needs: L+TF
#include <pthread.h>

int g;
pthread_mutex_t a;

void *t1(void *arg) {
  pthread_mutex_lock(&a);
  g = 12;
  pthread_mutex_unlock(&a);
  return NULL;
}

int main(void) {
  pthread_mutex_init(&a, NULL);
  g = 1;
  pthread_t t;
  pthread_create(&t, NULL, t1, NULL);
  pthread_mutex_lock(&a);
  g = 2;
  pthread_mutex_unlock(&a);
  return 0;
}
