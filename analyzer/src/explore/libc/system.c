// What a program can ask about its process and its machine, and `syscall`.
//
// The machine has four processors and 8 GiB of memory. The process belongs to an ordinary user, has
// no children and cannot start any.

enum { PROCESSORS = 4, MEMORY_PAGES = 2 << 20 };

int getpid(void) { return PROCESS_ID; }
int getppid(void) { return PROCESS_ID - 1; }
int getpgrp(void) { return PROCESS_ID; }
int gettid(void) { return PROCESS_ID + sim_thread_number(pthread_self()); }
unsigned getuid(void) { return USER_ID; }
unsigned geteuid(void) { return USER_ID; }
unsigned getgid(void) { return USER_ID; }
unsigned getegid(void) { return USER_ID; }
int getpagesize(void) { return PAGE_SIZE; }
int getdtablesize(void) { return MOST_FILES; }
int get_nprocs(void) { return PROCESSORS; }
int get_nprocs_conf(void) { return PROCESSORS; }
int sched_getcpu(void) { return gettid() % PROCESSORS; }
int waitpid(int process, int *status, int options) { return fail(ECHILD); }
int wait(int *status) { return fail(ECHILD); }

int mallopt(int parameter, int value) { return 1; }
int malloc_trim(size_t padding) { return 0; }
int pthread_setconcurrency(int level) { return level < 0 ? EINVAL : 0; }
long get_phys_pages(void) { return MEMORY_PAGES; }

// The handlers only run around `fork`, at which a run stops.
int pthread_atfork(void *before, void *in_parent, void *in_child) { return 0; }

long sysconf(int name) {
    switch (name) {
    case 0: return 2 << 20;    // _SC_ARG_MAX
    case 2: return 100;        // _SC_CLK_TCK
    case 4: return MOST_FILES; // _SC_OPEN_MAX
    case 30: return PAGE_SIZE; // _SC_PAGESIZE
    case 60: return 1024;      // _SC_IOV_MAX
    case 69:
    case 70: return 1024;  // _SC_GETGR_R_SIZE_MAX, _SC_GETPW_R_SIZE_MAX
    case 75: return 16384; // _SC_THREAD_STACK_MIN
    case 83:
    case 84: return PROCESSORS;
    case 85: return MEMORY_PAGES;     // _SC_PHYS_PAGES
    case 86: return MEMORY_PAGES / 2; // _SC_AVPHYS_PAGES
    case 180: return 64;              // _SC_HOST_NAME_MAX
    case 190: return 64;              // _SC_LEVEL1_DCACHE_LINESIZE
    }
    sim_unmodelled("a question to `sysconf` that is not simulated");
}

int gethostname(char *target, size_t room) {
    memcpy(target, "host", least(room, sizeof "host"));
    return room < sizeof "host" ? fail(ENAMETOOLONG) : 0;
}

int uname(char names[6][65]) {
    static const char answers[6][65] = {"Linux", "host", "6.1.0", "#1 SMP", "x86_64", "(none)"};
    memcpy(names, answers, sizeof answers);
    return 0;
}

struct rlimit {
    unsigned long soft, hard;
};
enum { RLIMIT_STACK = 3, RLIMIT_CORE = 4, RLIMIT_NOFILE = 7, LIMITS = 16 };

static struct rlimit limits[LIMITS] = {
    [0 ... LIMITS - 1] = {~0ul, ~0ul},
    [RLIMIT_STACK] = {8 << 20, ~0ul},
    [RLIMIT_NOFILE] = {MOST_FILES, MOST_FILES},
};

int getrlimit(int resource, struct rlimit *limit) {
    require_lp64();
    if (resource < 0 || resource >= LIMITS) return fail(EINVAL);
    enter();
    struct rlimit current = limits[resource];
    leave();
    *limit = current;
    return 0;
}

int setrlimit(int resource, const struct rlimit *limit) {
    struct rlimit wanted = *limit, current;
    if (getrlimit(resource, &current) || wanted.soft > wanted.hard) return fail(EINVAL);
    if (wanted.hard > current.hard) return fail(EPERM);
    if (wanted.soft < current.soft && resource != RLIMIT_CORE)
        sim_unmodelled("a limit that is lowered");
    enter();
    limits[resource] = wanted;
    return finish(0);
}

// A `struct rusage` has two times and fourteen counts.
int getrusage(int who, long usage[18]) {
    memset(usage, 0, 18 * sizeof(long));
    return 0;
}

static void swap_thread_name(pthread_t id, const char *given, char *target) {
    char name[16] = {0};
    if (given) memcpy(name, given, strnlen(given, 15));
    enter();
    struct thread *thread = thread_record(id);
    if (given) memcpy(thread->name, name, sizeof name);
    else memcpy(name, thread->name, sizeof name);
    leave();
    if (target && !*name)
        sim_unmodelled("a question for the name of a thread that has not been given one");
    if (target) strcpy(target, name);
}

int pthread_setname_np(pthread_t thread, const char *name) {
    if (strlen(name) > 15) return ERANGE;
    swap_thread_name(thread, name, 0);
    return 0;
}

int pthread_getname_np(pthread_t thread, char *target, size_t room) {
    if (room < 16) return ERANGE;
    swap_thread_name(thread, 0, target);
    return 0;
}

enum {
    PR_SET_PDEATHSIG = 1,
    PR_SET_DUMPABLE = 4,
    PR_SET_NAME = 15,
    PR_GET_NAME = 16,
    PR_SET_TIMERSLACK = 29
};
enum { PR_SET_NO_NEW_PRIVS = 38, PR_SET_THP_DISABLE = 41, PR_SET_VMA = 0x53564d41 };

int prctl(int option, char *argument) {
    switch (option) {
    case PR_SET_NAME: return swap_thread_name(pthread_self(), argument, 0), 0;
    case PR_GET_NAME: return swap_thread_name(pthread_self(), 0, argument), 0;
    case PR_SET_PDEATHSIG:
    case PR_SET_DUMPABLE:
    case PR_SET_TIMERSLACK:
    case PR_SET_NO_NEW_PRIVS:
    case PR_SET_THP_DISABLE: return 0;
    // As in a kernel that is built without names for mappings.
    case PR_SET_VMA: return fail(EINVAL);
    }
    sim_unmodelled("an option of `prctl` that is not simulated");
}

// Threads that share a processor can still be interrupted anywhere, so affinity changes nothing.
static int affinity_is_set;

int pthread_setaffinity_np(pthread_t thread, size_t size, const unsigned char *set) {
    affinity_is_set = 1;
    return size && *set & ((1 << PROCESSORS) - 1) ? 0 : EINVAL;
}

int pthread_getaffinity_np(pthread_t thread, size_t size, unsigned char *set) {
    if (affinity_is_set) sim_unmodelled("a question for an affinity that may have been changed");
    if (!size || size % sizeof(long)) return EINVAL;
    memset(set, 0, size);
    *set = (1 << PROCESSORS) - 1;
    return 0;
}

int sched_setaffinity(int process, size_t size, const void *set) {
    return checked(-pthread_setaffinity_np(0, size, set));
}
int sched_getaffinity(int process, size_t size, void *set) {
    return checked(-pthread_getaffinity_np(0, size, set));
}

// What `CPU_COUNT` calls.
int __sched_cpucount(size_t size, const unsigned long *set) {
    int count = 0;
    for (size_t i = 0; i < size / sizeof *set; i++) count += __builtin_popcountl(set[i]);
    return count;
}

enum { SCHED_FIFO = 1, SCHED_RR = 2 };

static int is_real_time(int policy) { return policy == SCHED_FIFO || policy == SCHED_RR; }

int sched_get_priority_min(int policy) { return is_real_time(policy); }
int sched_get_priority_max(int policy) { return is_real_time(policy) ? 99 : 0; }

int pthread_setschedparam(pthread_t thread, int policy, const int *priority) {
    if (*priority < sched_get_priority_min(policy) || *priority > sched_get_priority_max(policy))
        return EINVAL;
    if (policy && !is_real_time(policy))
        sim_unmodelled("a policy of scheduling that is not simulated");
    return policy ? EPERM : 0;
}

int pthread_getschedparam(pthread_t thread, int *policy, int *priority) {
    return *policy = *priority = 0;
}
int sched_setscheduler(int process, int policy, const int *priority) {
    return checked(-pthread_setschedparam(0, policy, priority));
}

// The processor is the first x86-64: it has SSE2, and nothing later.
unsigned ia32_cpuid(unsigned leaf, unsigned subleaf, int word) {
    static const unsigned basic[2][4] = {{1, 0x68747541, 0x444d4163, 0x69746e65},
                                         {0xf48, 0x800, 0, 0x078bfbff}};
    static const unsigned extended[2][4] = {{0x80000001, 0x68747541, 0x444d4163, 0x69746e65},
                                            {0xf48, 0, 0, 0xe1d3fbff}};
    return (leaf & 0x7fffffff) > 1 ? 0 : leaf >> 31 ? extended[leaf & 1][word] : basic[leaf][word];
}

int cpu_supports(const char *feature) {
    return !strcmp(feature, "cmov") || !strcmp(feature, "mmx") || !strcmp(feature, "sse")
           || !strcmp(feature, "sse2");
}

extern int clock_gettime(int clock, struct timespec *time), sched_yield(void);

// The calls have different numbers on x86-64 and on i386.
enum {
    SYS_read = IS_LP64 ? 0 : 3,
    SYS_write = IS_LP64 ? 1 : 4,
    SYS_close = IS_LP64 ? 3 : 6,
    SYS_sched_yield = IS_LP64 ? 24 : 158,
    SYS_getpid = IS_LP64 ? 39 : 20,
    SYS_gettid = IS_LP64 ? 186 : 224,
    SYS_futex = IS_LP64 ? 202 : 240,
    SYS_epoll_create = IS_LP64 ? 213 : 254,
    SYS_clock_gettime = IS_LP64 ? 228 : 265,
    SYS_exit_group = IS_LP64 ? 231 : 252,
    SYS_epoll_wait = IS_LP64 ? 232 : 256,
    SYS_epoll_ctl = IS_LP64 ? 233 : 255,
    SYS_epoll_pwait = IS_LP64 ? 281 : 319,
    SYS_eventfd = IS_LP64 ? 284 : 323,
    SYS_accept4 = IS_LP64 ? 288 : 364,
    SYS_eventfd2 = IS_LP64 ? 290 : 328,
    SYS_epoll_create1 = IS_LP64 ? 291 : 329,
    SYS_dup3 = IS_LP64 ? 292 : 330,
    SYS_pipe2 = IS_LP64 ? 293 : 331,
    SYS_getrandom = IS_LP64 ? 318 : 355,
    SYS_membarrier = IS_LP64 ? 324 : 375,
    SYS_io_uring_setup = 425,
};

long syscall(long number, long a, long b, long c, long d, long e, long f) {
    switch (number) {
    case SYS_read: return read(a, (void *)b, c);
    case SYS_write: return write(a, (void *)b, c);
    case SYS_close: return close(a);
    case SYS_sched_yield: return sched_yield();
    case SYS_getpid: return getpid();
    case SYS_gettid: return gettid();
    case SYS_futex: return futex((int *)a, b, c, (void *)d, f);
    case SYS_clock_gettime: return clock_gettime(a, (void *)b);
    case SYS_exit_group: abort();
    case SYS_epoll_create: return epoll_create(a);
    case SYS_epoll_create1: return epoll_create1(a);
    case SYS_epoll_ctl: return epoll_ctl(a, b, c, (void *)d);
    case SYS_epoll_wait: return epoll_wait(a, (void *)b, c, d);
    case SYS_epoll_pwait: return epoll_pwait(a, (void *)b, c, d, (void *)e);
    case SYS_eventfd: return eventfd(a, 0);
    case SYS_eventfd2: return eventfd(a, b);
    case SYS_accept4: return accept4(a, (void *)b, (void *)c, d);
    case SYS_dup3: return dup3(a, b, c);
    case SYS_pipe2: return pipe2((void *)a, b);
    case SYS_getrandom: return getrandom((void *)a, b, c);
    // As in a kernel that is built without them.
    case SYS_membarrier:
    case SYS_io_uring_setup: return fail(ENOSYS);
    }
    sim_unmodelled("a system call that is not simulated");
}
