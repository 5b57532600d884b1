// An unknown function calls what is stored in its own memory.
// Unconfirmed: the explorer does not run unknown functions.
#include <pthread.h>

struct hooks {
  void (*on_event)(void);
};

extern struct hooks *make_hooks(void);
extern void dispatch(struct hooks *hooks);

int g;

void *worker(void *arg) {
  g = 1; // RACE
  return NULL;
}

void handle(void) {
  g = 2; // RACE
}

int main(void) {
  struct hooks *hooks = make_hooks();
  hooks->on_event = handle;
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  dispatch(hooks);
  return 0;
}
