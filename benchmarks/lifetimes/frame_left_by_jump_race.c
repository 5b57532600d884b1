// A jump from deep in a recursion ends the frame of `run` before its join.
// Mode: default
#include <pthread.h>
#include <setjmp.h>

pthread_t t;
jmp_buf on_error;

void *listen_on(void *port) {
  return (void *)(long)*(int *)port; // RACE
}

void parse(int depth) {
  if (depth > 3)
    longjmp(on_error, 1);
  parse(depth + 1);
}

void run(void) {
  int port = 8080;
  if (pthread_create(&t, NULL, listen_on, &port))
    return;
  parse(0);
  pthread_join(t, NULL);
}

int main(void) {
  if (setjmp(on_error))
    return pthread_join(t, NULL);
  run();
  return 0;
}
