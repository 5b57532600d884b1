// `ftw` reuses the memory of a path as soon as the callback has returned.
// Mode: default
#include <ftw.h>
#include <pthread.h>

void *worker(void *path) {
  return (void *)(long)*(char *)path; // RACE
}

int visit(const char *path, const struct stat *status, int kind) {
  pthread_t t;
  return pthread_create(&t, NULL, worker, (void *)path) || pthread_detach(t);
}

int main(void) { return ftw(".", visit, 4); }
