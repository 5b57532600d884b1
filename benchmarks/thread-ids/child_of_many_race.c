// The parent is not unique, so its only child is not either.
#include <pthread.h>

int g;

void *child(void *arg) {
  g++; // RACE
  return NULL;
}

void *parent(void *arg) {
  pthread_t t;
  pthread_create(&t, NULL, child, NULL);
  return NULL;
}

int main(void) {
  for (int i = 0; i < 2; i++) {
    pthread_t t;
    pthread_create(&t, NULL, parent, NULL);
  }
  return 0;
}
