// The running example with the unprotected write moved after the create.
#include <pthread.h>

int g;
pthread_mutex_t a;

void *t1(void *arg) {
  pthread_mutex_lock(&a);
  g = 12; // RACE
  pthread_mutex_unlock(&a);
  return NULL;
}

int main(void) {
  pthread_mutex_init(&a, NULL);
  pthread_t t;
  pthread_create(&t, NULL, t1, NULL);
  g = 1; // RACE
  pthread_mutex_lock(&a);
  g = 2;
  pthread_mutex_unlock(&a);
  return 0;
}
