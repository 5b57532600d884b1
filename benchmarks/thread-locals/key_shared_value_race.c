// Both threads keep the same global under the key.
#include <pthread.h>

pthread_key_t key;
int g;

void bump(void) {
  int *p = pthread_getspecific(key);
  ++*p; // RACE
}

void *worker(void *arg) {
  pthread_setspecific(key, &g);
  bump();
  return NULL;
}

int main(void) {
  pthread_key_create(&key, NULL);
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_create(&t2, NULL, worker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
