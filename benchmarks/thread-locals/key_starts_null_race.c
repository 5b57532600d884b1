// A new thread's value is null, whatever its parent has set.
#include <pthread.h>

pthread_key_t key;
int g;

void *worker(void *arg) {
  if (!pthread_getspecific(key))
    g++; // RACE
  return NULL;
}

int main(void) {
  pthread_key_create(&key, NULL);
  pthread_setspecific(key, &g);
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_create(&t2, NULL, worker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
