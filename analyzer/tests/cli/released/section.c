#include <pthread.h>

void __VERIFIER_atomic_begin(void), __VERIFIER_atomic_end(void);
int users, stopping;

void *stop(void *unused) {
    stopping = 1; // RACE
    return NULL;
}

int main(void) {
    pthread_t thread;
    pthread_create(&thread, NULL, stop, NULL);
    __VERIFIER_atomic_begin();
    users++;
    int result = stopping; // RACE
    __VERIFIER_atomic_end();
    return result;
}
