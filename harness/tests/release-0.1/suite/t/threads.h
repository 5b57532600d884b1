int pthread_create(unsigned long *, const void *, void *(*)(void *), void *);
