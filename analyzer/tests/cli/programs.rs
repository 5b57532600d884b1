//! The programs that several tests share.

/// Two threads hold different locks around a field on the heap.
pub const TWO_LOCKS: &str = "\
#include <pthread.h>
#include <stdlib.h>

struct queue { int size; void *head; } *queue;
pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER, b = PTHREAD_MUTEX_INITIALIZER;

void *clear(void *arg) {
    pthread_mutex_lock(&a);
    queue->head   = NULL; /* drop them all */
    pthread_mutex_unlock(&a);
    return arg;
}

int main(void) {
    pthread_t thread;
    queue = calloc(1, sizeof *queue);
    pthread_create(&thread, NULL, clear, NULL);
    pthread_mutex_lock(&b);
    int is_empty = NULL == queue->head;
    pthread_mutex_unlock(&b);
    pthread_join(thread, NULL);
    return is_empty;
}
";

/// One input and one schedule lead to the race. It needs no preprocessor.
pub const GUARDED: &str = "\
int pthread_create(unsigned long *, void *, void *(*)(void *), void *);
int __VERIFIER_nondet_int(void);
int shared;

void *worker(void *arg) {
    shared = 1;
    return arg;
}

int main(void) {
    unsigned long thread;
    int x = __VERIFIER_nondet_int();
    pthread_create(&thread, 0, worker, 0);
    if (x == 12345) return 1 + shared;
    return 0;
}
";

/// The proof needs a lock for `counter`, and a join for `result`.
pub const LOCKED: &str = "\
#include <pthread.h>

int counter, result;
pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

void count(void) {
    pthread_mutex_lock(&mutex);
    counter++;
    pthread_mutex_unlock(&mutex);
}

void *worker(void *arg) {
    count();
    result = 1;
    return arg;
}

int main(void) {
    pthread_t thread;
    if (pthread_create(&thread, 0, worker, 0) != 0) return 1;
    count();
    pthread_join(thread, 0);
    return result;
}
";

/// `body` runs in two threads at once, after `declarations`.
pub fn twice(declarations: &str, body: &str) -> String {
    format!(
        "#include <pthread.h>
{declarations}
void *worker(void *arg) {{
{body}
    return arg;
}}
int main(void) {{
    pthread_t threads[2];
    for (int i = 0; i < 2; i++) pthread_create(&threads[i], 0, worker, 0);
    return 0;
}}
"
    )
}

/// Two threads write each of so many globals.
pub fn many_races(count: usize) -> String {
    let each = |pattern: &str| -> String {
        let line = |index: usize| pattern.replace('N', &index.to_string());
        (0..count).map(line).collect()
    };
    twice(&each("int gN; "), each("    gN = 1;\n").trim_end())
}
