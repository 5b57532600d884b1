// The two creates differ only far up the call stack.
#include <pthread.h>

int g;

void *worker(void *arg) {
  g++; // RACE
  return NULL;
}

void level4(void) {
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
}

void level3(void) {
  level4();
}

void level2(void) {
  level3();
}

void level1(void) {
  level2();
}

void level0(void) {
  level1();
}

int main(void) {
  level0();
  level0();
  return 0;
}
