// Each thread posts twice, so half of them let main through.
#include <pthread.h>
#include <semaphore.h>
#include <stdint.h>

sem_t done;
int g;

void *reader(void *arg) {
  int x = g; // RACE
  sem_post(&done);
  sem_post(&done);
  return (void *)(intptr_t)x;
}

int main(void) {
  pthread_t t;
  sem_init(&done, 0, 0);
  for (int i = 0; i < 4; i++)
    pthread_create(&t, NULL, reader, NULL);
  for (int i = 0; i < 4; i++)
    sem_wait(&done);
  g = 1; // RACE
  return 0;
}
