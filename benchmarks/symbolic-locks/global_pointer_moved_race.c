// Another thread moves the shared pointer between the lock and the access.
#include <pthread.h>

struct cell {
  pthread_mutex_t m;
  int value;
};
struct cell cells[2];
struct cell *_Atomic current = &cells[0];

void *first(void *arg) {
  pthread_mutex_lock(&current->m);
  current->value++; // RACE
  return NULL;
}

void *second(void *arg) {
  current = &cells[1];
  pthread_mutex_lock(&cells[1].m);
  cells[1].value++; // RACE
  pthread_mutex_unlock(&cells[1].m);
  return NULL;
}

int main(void) {
  for (int i = 0; i < 2; i++)
    pthread_mutex_init(&cells[i].m, NULL);
  pthread_t t1;
  pthread_create(&t1, NULL, first, NULL);
  pthread_t t2;
  pthread_create(&t2, NULL, second, NULL);
  return 0;
}
