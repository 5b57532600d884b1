// The sweep unlocks the stripe after the one that it has locked, which `main` may hold.
// Mode: default
#include <pthread.h>

int counts[3];
pthread_mutex_t stripes[3];

void *sweep(void *arg) {
  for (int i = 0; i < 2; i++) {
    pthread_mutex_lock(&stripes[i]);
    pthread_mutex_unlock(&stripes[i + 1]);
  }
  pthread_mutex_lock(&stripes[2]);
  counts[2]++; // RACE
  pthread_mutex_unlock(&stripes[2]);
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_mutex_lock(&stripes[2]);
  if (pthread_create(&t, NULL, sweep, NULL))
    return 1;
  counts[2]++; // RACE
  pthread_mutex_unlock(&stripes[2]);
  pthread_join(t, NULL);
  return 0;
}
