int pthread_create(unsigned long *, const void *, void *(*)(void *), void *);
int shared;
void *worker(void *unused) { shared = 1; return 0; }
int main(void) {
  unsigned long thread;
  pthread_create(&thread, 0, worker, 0);
  shared = 2;
  return 0;
}
