// The length covers the whole record, although the pointer names its first array.
#include <pthread.h>
#include <string.h>

struct record {
  char key[8];
  int uses;
} record;
size_t length = sizeof record;

void *clear(void *arg) {
  memset(record.key, 0, length); // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  if (pthread_create(&t, NULL, clear, NULL))
    return 1;
  record.uses++; // RACE
  pthread_join(t, NULL);
  return 0;
}
