// `munmap` takes away memory that another thread still reads.
// Unconfirmed: under `--sv-comp` the explorer stops at the use of unmapped memory
#include <pthread.h>
#include <stdio.h>
#include <sys/mman.h>

void *worker(void *arg) {
  putchar(*(char *)arg); // RACE
  return NULL;
}

int main(void) {
  void *page = mmap(NULL, 4096, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (page == MAP_FAILED)
    return 1;
  pthread_t thread;
  pthread_create(&thread, NULL, worker, page);
  munmap(page, 4096); // RACE
  pthread_join(thread, NULL);
  return 0;
}
