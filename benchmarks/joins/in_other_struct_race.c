// The helper joins the task that does not write.
#include <pthread.h>

struct task {
  int id;
  pthread_t thread;
};

int g;

void *worker(void *arg) {
  g = 1; // RACE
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
  finish(&b);
  g = 2; // RACE
  return 0;
}
