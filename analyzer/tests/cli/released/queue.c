#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t filled = PTHREAD_COND_INITIALIZER;
int jobs, lost;
atomic_int served;

void *worker(void *unused) {
    pthread_mutex_lock(&lock);
    while (jobs == 0)
        pthread_cond_wait(&filled, &lock);
    jobs--;
    pthread_mutex_unlock(&lock);
    atomic_thread_fence(memory_order_seq_cst);
    if (served++ >= 1 && !malloc(8))
        lost = 1; // RACE
    return NULL;
}

int main(void) {
    pthread_t threads[3];
    for (int i = 0; i < 3; i++) {
        pthread_create(&threads[i], NULL, worker, NULL);
        pthread_mutex_lock(&lock);
        jobs++;
        pthread_cond_signal(&filled);
        pthread_mutex_unlock(&lock);
    }
    pthread_exit(NULL);
}
