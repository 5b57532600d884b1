typedef unsigned long pthread_t;
typedef union { char bytes[40]; long align; } pthread_mutex_t;
typedef union { char bytes[4]; int align; } pthread_mutexattr_t;
typedef union { char bytes[56]; long align; } pthread_rwlock_t;
typedef union { char bytes[48]; long align; } pthread_cond_t;
typedef union { char bytes[32]; long align; } pthread_barrier_t, sem_t;
typedef int pthread_spinlock_t, pthread_once_t;
typedef unsigned pthread_key_t;
int pthread_create(pthread_t *, const void *, void *(*)(void *), void *);
int pthread_join(pthread_t, void **);
void pthread_exit(void *), exit(int), abort(void);
int pthread_mutexattr_init(pthread_mutexattr_t *);
int pthread_mutexattr_settype(pthread_mutexattr_t *, int);
int pthread_mutex_init(pthread_mutex_t *, const pthread_mutexattr_t *);
int pthread_mutex_lock(pthread_mutex_t *), pthread_mutex_trylock(pthread_mutex_t *);
int pthread_mutex_unlock(pthread_mutex_t *);
int pthread_spin_init(pthread_spinlock_t *, int);
int pthread_spin_lock(pthread_spinlock_t *), pthread_spin_unlock(pthread_spinlock_t *);
int pthread_rwlock_rdlock(pthread_rwlock_t *), pthread_rwlock_wrlock(pthread_rwlock_t *);
int pthread_rwlock_unlock(pthread_rwlock_t *);
int pthread_cond_wait(pthread_cond_t *, pthread_mutex_t *);
int pthread_cond_broadcast(pthread_cond_t *);
int pthread_barrier_init(pthread_barrier_t *, const void *, unsigned);
int pthread_barrier_wait(pthread_barrier_t *);
int pthread_once(pthread_once_t *, void (*)(void));
int pthread_key_create(pthread_key_t *, void (*)(void *));
int pthread_setspecific(pthread_key_t, const void *);
void *pthread_getspecific(pthread_key_t);
int sem_init(sem_t *, int, unsigned), sem_wait(sem_t *), sem_trywait(sem_t *), sem_post(sem_t *);
void *malloc(unsigned long), *calloc(unsigned long, unsigned long);
void *memcpy(void *, const void *, unsigned long), *memset(void *, int, unsigned long);
_Bool __VERIFIER_nondet_bool(void);
void __VERIFIER_atomic_begin(void), __VERIFIER_atomic_end(void);
enum { RECURSIVE = 1, SEQ_CST = 5 };
struct node { pthread_mutex_t m; int value; struct node *next; };
void use(int value) {}
void set(int *target, int value) { *target = value; }
void *same(void *pointer) { return pointer; }
void *idle(void *arg) { return 0; }
void acquire(pthread_mutex_t *m) { pthread_mutex_lock(m); }
void release(pthread_mutex_t *m) { pthread_mutex_unlock(m); }
void spawn(pthread_t *t, void *(*start)(void *), void *arg) { pthread_create(t, 0, start, arg); }
void await(pthread_t t) { pthread_join(t, 0); }
struct node *new_node(void) {
  struct node *n = calloc(1, sizeof *n);
  pthread_mutex_init(&n->m, 0);
  return n;
}
