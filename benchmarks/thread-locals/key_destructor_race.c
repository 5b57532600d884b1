// The destructors of two threads update one global.
#include <pthread.h>

pthread_key_t key;
int total;

void retire(void *value) {
  total++; // RACE
}

void *worker(void *arg) {
  pthread_setspecific(key, &key);
  return NULL;
}

int main(void) {
  pthread_key_create(&key, retire);
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_create(&t2, NULL, worker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return total;
}
