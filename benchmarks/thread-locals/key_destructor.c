// The destructors hold the mutex, and have run when the joins return.
// Needs: L+TID+J
#include <pthread.h>

pthread_key_t key;
int total;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void retire(void *value) {
  pthread_mutex_lock(&m);
  total++;
  pthread_mutex_unlock(&m);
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
