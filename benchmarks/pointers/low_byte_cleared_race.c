// Clearing the low byte of a pointer into a page leads to the page's header.
// Mode: default
#include <pthread.h>
#include <string.h>

_Alignas(256) struct page {
  int used;
  char cells[252];
} page;

void *release(void *cell) {
  memset(&cell, 0, 1);
  ((struct page *)cell)->used--; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  if (pthread_create(&t, NULL, release, &page.cells[40]))
    return 1;
  page.used++; // RACE
  pthread_join(t, NULL);
  return 0;
}
