// Each thread keeps its own local under the key.
// Needs: TF
#include <pthread.h>

pthread_key_t key;

void bump(void) {
  int *p = pthread_getspecific(key);
  ++*p;
}

void *worker(void *arg) {
  int mine = 0;
  pthread_setspecific(key, &mine);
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
