// A recursive helper changes the first thread's index while that runs.
#include <pthread.h>

pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;
int ids[2], a[2];

void *worker(void *arg) {
  pthread_mutex_lock(&m);
  int id = *(int *)arg;
  pthread_mutex_unlock(&m);
  a[id]++; // RACE
  return NULL;
}

void change(int depth) {
  if (depth) {
    change(depth - 1);
    return;
  }
  pthread_mutex_lock(&m);
  ids[0] = 1;
  pthread_mutex_unlock(&m);
}

int main(void) {
  pthread_t t;
  for (int i = 0; i < 2; i++) {
    pthread_mutex_lock(&m);
    ids[i] = i;
    pthread_create(&t, NULL, worker, &ids[i]);
    pthread_mutex_unlock(&m);
    if (i == 0)
      change(3);
  }
  return 0;
}
