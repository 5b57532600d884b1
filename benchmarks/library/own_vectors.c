// `readv` and `writev` touch only the buffers that their vectors point to.
// Needs: none
#include <pthread.h>
#include <sys/uio.h>

void *worker(void *arg) {
  char head[4], body[60];
  struct iovec parts[] = {{head, sizeof head}, {body, sizeof body}};
  if (readv(0, parts, 2) == 64)
    writev(1, parts, 2);
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, worker, NULL);
  worker(NULL);
  pthread_join(thread, NULL);
  return 0;
}
