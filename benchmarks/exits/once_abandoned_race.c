// A thread ends inside the once function, so `main` runs it again beside that thread's cleanup.
// Mode: default
#include <pthread.h>

int state;
__thread int gives_up;
pthread_once_t once = PTHREAD_ONCE_INIT;

void set_up(void) {
  if (gives_up)
    pthread_exit(NULL);
  state = 1; // RACE
}

void note_failure(void *arg) {
  state = -1; // RACE
}

void *worker(void *arg) {
  gives_up = 1;
  pthread_cleanup_push(note_failure, NULL);
  pthread_once(&once, set_up);
  pthread_cleanup_pop(0);
  return NULL;
}

int main(void) {
  pthread_t t;
  if (pthread_create(&t, NULL, worker, NULL))
    return 1;
  pthread_once(&once, set_up);
  pthread_join(t, NULL);
  return 0;
}
