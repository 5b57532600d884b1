// The text for a number that is no error lies in a buffer of `main`'s, which its next call overwrites.
// Mode: default
#include <pthread.h>
#include <stdio.h>
#include <string.h>

void *report(void *text) {
  puts(text); // RACE
  return NULL;
}

int main(int argc, char **argv) {
  pthread_t t;
  if (argc < 2 || pthread_create(&t, NULL, report, strerror(argv[1][0])))
    return 1;
  puts(strerror(argv[1][1])); // RACE
  pthread_join(t, NULL);
  return 0;
}
