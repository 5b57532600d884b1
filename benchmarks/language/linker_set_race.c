// Nothing names the hook: the worker finds it between the bounds of its section.
#include <pthread.h>

typedef void (*hook)(void);
extern const hook __start_hooks[], __stop_hooks[];

int calls;

static void count(void) {
  calls = 1; // RACE
}

static const hook entry __attribute__((used, section("hooks"))) = count;

void *worker(void *arg) {
  for (const hook *each = __start_hooks; each < __stop_hooks; each++)
    (*each)();
  return NULL;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  return calls; // RACE
}
