// The byte that is cleared lies beside the pointer, which keeps its offset.
// Mode: default
// Needs: TID
#include <pthread.h>
#include <string.h>

struct page {
  int used;
  char cells[252];
} page;

void *release(void *cell) {
  struct {
    char *cell;
    char live;
  } entry = {cell, 1};
  memset(&entry.live, 0, 1);
  *entry.cell = entry.live;
  return NULL;
}

int main(void) {
  pthread_t t;
  if (pthread_create(&t, NULL, release, &page.cells[40]))
    return 1;
  page.used++;
  pthread_join(t, NULL);
  return 0;
}
