// `munmap` takes away whole pages, whatever size it is given.
// Mode: default
#include <pthread.h>
#include <sys/mman.h>

void *worker(void *page) {
  ((char *)page)[100] = 1; // RACE
  return NULL;
}

int main(void) {
  pthread_t t;
  char *page = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (page == MAP_FAILED || pthread_create(&t, NULL, worker, page))
    return 1;
  munmap(page, 64); // RACE
  return pthread_join(t, NULL);
}
