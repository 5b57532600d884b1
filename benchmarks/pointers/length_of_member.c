// The length covers the array alone.
// Needs: TID
#include <pthread.h>
#include <string.h>

struct record {
  char key[8];
  int uses;
} record;
size_t length = sizeof record.key;

void *clear(void *arg) {
  memset(record.key, 0, length);
  return NULL;
}

int main(void) {
  pthread_t t;
  if (pthread_create(&t, NULL, clear, NULL))
    return 1;
  record.uses++;
  pthread_join(t, NULL);
  return 0;
}
