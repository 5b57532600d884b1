// The address is printed through a `va_list`, and parsed again.
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

int g;

void *worker(void *arg) {
  g = 1; // RACE
  return NULL;
}

void print(char *text, const char *format, ...) {
  va_list list;
  va_start(list, format);
  vsprintf(text, format, list);
  va_end(list);
}

int main(void) {
  char text[32];
  print(text, "%p", &g);
  pthread_t t;
  pthread_create(&t, NULL, worker, NULL);
  *(int *)strtoul(text, NULL, 16) = 2; // RACE
  return 0;
}
