// The lock is set up after the thread that uses it has started.
// Mode: default
#include <pthread.h>

pthread_rwlock_t table_lock;

void *reader(void *arg) {
  pthread_rwlock_rdlock(&table_lock); // RACE
  pthread_rwlock_unlock(&table_lock); // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  if (pthread_create(&t, NULL, reader, NULL))
    return 1;
  pthread_rwlock_init(&table_lock, NULL); // RACE
  pthread_join(t, NULL);
  return 0;
}
