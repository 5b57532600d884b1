// What all files of the simulated C library share. They are read as one unit, in the order of
// `FILES` in mod.rs and with no preprocessor, so constants are enumerators.
//
// A definition that is not `static` and starts its line is a function or variable of the library.
// A `static` variable, a local, and memory from `sim_new` are the library's own: accesses to them
// never race. All other accesses count as the program's, made at its call.

typedef unsigned long size_t;
typedef long ssize_t;
typedef long time_t;
typedef unsigned long pthread_t;
typedef unsigned socklen_t;
typedef __builtin_va_list va_list;
// An `off_t` of either width, and a time in nanoseconds.
typedef long long offset;
typedef long long instant;

struct timespec {
    time_t tv_sec;
    long tv_nsec;
};
struct timeval {
    time_t tv_sec;
    long tv_usec;
};

// The start of glibc's `FILE`, which its inline functions read. They find no buffer in it, and so
// call `__uflow` and `__overflow`.
typedef struct {
    int flags;
    void *buffers[13];
    struct stream *stream;
} FILE;

enum { EOF = -1, IS_LP64 = sizeof(long) == 8, PAGE_SIZE = 4096, PATH_MAX = 4096 };
enum { SECOND = 1000000000, MILLISECOND = 1000000, NEVER = -1 };
enum { PROCESS_ID = 4242, USER_ID = 1000 };

enum {
    EPERM = 1,
    ENOENT = 2,
    ESRCH = 3,
    EINTR = 4,
    EBADF = 9,
    ECHILD = 10,
    EAGAIN = 11,
    ENOMEM = 12,
    EACCES = 13,
    EEXIST = 17,
    ENOTDIR = 20,
    EISDIR = 21,
    EINVAL = 22,
    EMFILE = 24,
    ENOTTY = 25,
    ENOSPC = 28,
    ESPIPE = 29,
    EPIPE = 32,
    ERANGE = 34,
    ENAMETOOLONG = 36,
    ENOSYS = 38,
    ENOTEMPTY = 39,
    EOVERFLOW = 75,
    EILSEQ = 84,
    ENOTSOCK = 88,
    EAFNOSUPPORT = 97,
    EADDRINUSE = 98,
    ECONNRESET = 104,
    EISCONN = 106,
    ENOTCONN = 107,
    ETIMEDOUT = 110,
    ECONNREFUSED = 111,
};

// Functions that the interpreter runs itself.
extern int *__errno_location(void);
extern void *malloc(size_t), *realloc(void *, size_t), free(void *);
extern void *memcpy(void *, const void *, size_t), *memmove(void *, const void *, size_t);
extern void *memset(void *, int, size_t), *memchr(const void *, int, size_t);
extern size_t strlen(const char *), strnlen(const char *, size_t);
extern size_t strspn(const char *, const char *), strcspn(const char *, const char *);
extern int strcmp(const char *, const char *), strncmp(const char *, const char *, size_t);
extern char *strcpy(char *, const char *);
extern char *strchr(const char *, int), *strrchr(const char *, int);
extern int snprintf(char *, size_t, const char *, ...);
extern unsigned long strtoul(const char *, char **, int);
extern pthread_t pthread_self(void);
extern void exit(int), abort(void), longjmp(void *, int);

// The interpreter's services, which machine/natives/services.rs describes.
extern void sim_unmodelled(const char *what), sim_undefined(const char *what);
extern void sim_tell(const char *phrase);
extern void *sim_new(size_t size), sim_delete(void *memory);
extern void sim_use(const void *state);
extern int sim_peek(const int *word);
extern void sim_take(int *flag), sim_give(int *flag);
extern void sim_doze(int *flag), sim_rouse(pthread_t thread);
extern int sim_invent(int options);
extern instant sim_now(void), sim_deadline(int clock, const struct timespec *time);
extern void sim_sleep_until(instant time), sim_set_alarm(instant time);
extern int sim_thread_number(pthread_t thread), sim_is_alive(pthread_t thread);
extern void sim_nudge(pthread_t thread, int is_cancelled), sim_end_thread(void *result);
extern unsigned long long sim_signal_mask(void), sim_signal_mask_of(pthread_t thread);
extern void sim_set_signal_mask(unsigned long long mask);
extern pthread_t sim_thread_for_signal(int signal);
extern int sim_refers_to(const char *name);
extern void sim_watch_streams(void);
extern int sim_is_plain_input(FILE *file), sim_next_character(void);
extern int sim_count_fields(const char *format), sim_field_fails(int index);
extern void sim_fill_field(const char *format, int index, void *target);
extern int sim_format(char **text, const char *format, va_list arguments);
extern int sim_scan(const char *text, size_t *length, int is_all, const char *format, va_list);
extern void *sim_map(size_t size);
extern int sim_unmap(void *start, size_t size), sim_protect(void *start, size_t size, int flags);

// What data.rs supplies.
extern const int sim_has_test_input;
extern const char sim_files[], sim_stdin[];
extern const int sim_stdin_size;
extern const unsigned short sim_classes[384];
extern const int sim_lower_case[384], sim_upper_case[384];
extern char *sim_environment[], sim_program_name[];

// How most calls fail.
static int fail(int error) {
    *__errno_location() = error;
    return -1;
}

static void *fail_null(int error) {
    fail(error);
    return 0;
}

// Turns the kernel's way to fail, a negated error number, into the library's.
static offset checked(offset result) { return result < 0 ? fail(-result) : result; }

static offset least(offset a, offset b) { return a < b ? a : b; }

// On i386, a struct with offsets or inode numbers has two layouts, and a call does not say which.
static void require_lp64(void) {
    if (!IS_LP64) sim_unmodelled("a struct whose layout depends on `_FILE_OFFSET_BITS`");
}

// A copy in the library's own memory, followed by a null.
static char *copy_of(const void *data, size_t size) {
    return memcpy(sim_new(size + 1), data, size);
}

// Bytes that can grow. With no capacity, they are a constant of the test input.
struct bytes {
    char *data;
    offset size, capacity;
};

static void reserve(struct bytes *bytes, offset size) {
    if (size <= bytes->capacity) return;
    if (size < bytes->size) size = bytes->size;
    char *larger = memcpy(sim_new(2 * size), bytes->data, bytes->size);
    if (bytes->capacity) sim_delete(bytes->data);
    bytes->data = larger;
    bytes->capacity = 2 * size;
}

static void resize(struct bytes *bytes, offset size) {
    reserve(bytes, size);
    if (size > bytes->size) memset(bytes->data + bytes->size, 0, size - bytes->size);
    bytes->size = size;
}

static void append(struct bytes *bytes, const void *data, offset size) {
    if (!size) return;
    reserve(bytes, bytes->size + size);
    memcpy(bytes->data + bytes->size, data, size);
    bytes->size += size;
}

// Bytes that are taken from the front.
struct queue {
    struct bytes bytes;
    offset start;
};

static offset queued(const struct queue *queue) { return queue->bytes.size - queue->start; }

static char *front(const struct queue *queue) { return queue->bytes.data + queue->start; }

static void consume(struct queue *queue, offset size) {
    queue->start += size;
    if (!queued(queue)) queue->start = queue->bytes.size = 0;
}
