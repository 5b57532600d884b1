// In the second round of the loop the write follows a create.
#include <pthread.h>
#include <stdint.h>

int g;

void *reader(void *arg) {
  return (void *)(intptr_t)g; // RACE
}

int main(void) {
  for (int i = 0; i < 2; i++) {
    g = i; // RACE
    pthread_t t;
    pthread_create(&t, NULL, reader, NULL);
  }
  return 0;
}
