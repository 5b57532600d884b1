// The sweep unlocks just what it has locked, so each stripe still protects its count.
// Mode: default
// Needs: L
#include <pthread.h>

int counts[3];
pthread_mutex_t stripes[3];

void *sweep(void *arg) {
  for (int i = 0; i < 3; i++) {
    pthread_mutex_lock(&stripes[i]);
    pthread_mutex_unlock(&stripes[i]);
  }
  pthread_mutex_lock(&stripes[2]);
  counts[2]++;
  pthread_mutex_unlock(&stripes[2]);
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_mutex_lock(&stripes[2]);
  if (pthread_create(&t, NULL, sweep, NULL))
    return 1;
  counts[2]++;
  pthread_mutex_unlock(&stripes[2]);
  pthread_join(t, NULL);
  return 0;
}
