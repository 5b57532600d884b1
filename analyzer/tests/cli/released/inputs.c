#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int __VERIFIER_nondet_int(void);
int total;

void *worker(void *name) {
    printf("%s has %zu letters\n", (char *)name, strlen(name));
    total++; // RACE
    return NULL;
}

int main(int argc, char **argv) {
    pthread_t thread;
    if (argc != 2 || atoi(argv[1]) != 7 || 3 * __VERIFIER_nondet_int() != 12345)
        return 1;
    pthread_create(&thread, NULL, worker, strdup("worker"));
    total = 0; // RACE
    return 0;
}
