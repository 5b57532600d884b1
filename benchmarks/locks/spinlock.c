// Both threads hold the spin lock.
// Needs: L
#include <pthread.h>

int g;
pthread_spinlock_t s;

void *worker(void *arg) {
  pthread_spin_lock(&s);
  g++;
  pthread_spin_unlock(&s);
  return NULL;
}

int main(void) {
  pthread_spin_init(&s, 0);
  pthread_t t1, t2;
  pthread_create(&t1, NULL, worker, NULL);
  pthread_create(&t2, NULL, worker, NULL);
  pthread_join(t1, NULL);
  pthread_join(t2, NULL);
  return 0;
}
