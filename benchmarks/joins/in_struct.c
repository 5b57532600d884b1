// Helpers start and join the thread through a struct.
// Needs: TID+J
#include <pthread.h>

struct task {
  int id;
  pthread_t thread;
};

int g;

void *worker(void *arg) {
  g = 1;
  return NULL;
}

void *idle(void *arg) {
  return NULL;
}

void start(struct task *task, void *(*run)(void *)) {
  pthread_create(&task->thread, NULL, run, NULL);
}

void finish(struct task *task) {
  pthread_join(task->thread, NULL);
}

int main(void) {
  struct task a, b;
  start(&a, worker);
  start(&b, idle);
  finish(&a);
  g = 2;
  return 0;
}
