// `main` destroys the semaphore whether or not the post has come.
// Mode: default
#include <pthread.h>
#include <semaphore.h>

sem_t started;

void *worker(void *arg) {
  sem_post(&started); // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  sem_init(&started, 0, 0);
  if (pthread_create(&t, NULL, worker, NULL))
    return 1;
  sem_trywait(&started);
  sem_destroy(&started); // RACE
  pthread_join(t, NULL);
  return 0;
}
