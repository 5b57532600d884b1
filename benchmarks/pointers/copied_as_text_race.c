// `strcpy` runs on from a text into the pointer behind it, unless that has a zero byte early.
// Mode: default
#include <pthread.h>
#include <string.h>

int spare;
struct entry {
  long id;
  char tag[8];
  int *cell;
} first, second = {.cell = &spare};

void *worker(void *arg) {
  *second.cell = 1; // RACE
  return NULL;
}

void copy_text(char *to, const char *from) { strcpy(to, from); }

int main(void) {
  static int cell;
  pthread_t t;
  memset(first.tag, 'x', sizeof first.tag);
  first.cell = &cell;
  copy_text((char *)&second + sizeof(long), (char *)&first + sizeof(long));
  if (pthread_create(&t, NULL, worker, NULL))
    return 1;
  cell = 2; // RACE
  pthread_join(t, NULL);
  return 0;
}
