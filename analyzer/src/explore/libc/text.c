// Characters and strings in the "C" locale, and other functions that only compute.

enum {
    UPPER = 0x100,
    LOWER = 0x200,
    ALPHA = 0x400,
    DIGIT = 0x800,
    XDIGIT = 0x1000,
    SPACE = 0x2000,
    PRINT = 0x4000,
    GRAPH = 0x8000,
    BLANK = 0x1,
    CNTRL = 0x2,
    PUNCT = 0x4,
    ALNUM = 0x8,
};

// The macros of <ctype.h> index these with anything from -128 to 255.
static const unsigned short *const classes = sim_classes + 128;
static const int *const lower_case = sim_lower_case + 128;
static const int *const upper_case = sim_upper_case + 128;

const void *__ctype_b_loc(void) { return &classes; }
const void *__ctype_tolower_loc(void) { return &lower_case; }
const void *__ctype_toupper_loc(void) { return &upper_case; }
size_t __ctype_get_mb_cur_max(void) { return 1; }

int isalnum(int c) { return classes[c] & ALNUM; }
int isalpha(int c) { return classes[c] & ALPHA; }
int isblank(int c) { return classes[c] & BLANK; }
int iscntrl(int c) { return classes[c] & CNTRL; }
int isdigit(int c) { return c >= '0' && c <= '9'; }
int isgraph(int c) { return classes[c] & GRAPH; }
int islower(int c) { return classes[c] & LOWER; }
int isprint(int c) { return classes[c] & PRINT; }
int ispunct(int c) { return classes[c] & PUNCT; }
int isspace(int c) { return classes[c] & SPACE; }
int isupper(int c) { return classes[c] & UPPER; }
int isxdigit(int c) { return classes[c] & XDIGIT; }
int isascii(int c) { return (c & ~0x7f) == 0; }
int toascii(int c) { return c & 0x7f; }
int tolower(int c) { return c >= 'A' && c <= 'Z' ? c + 32 : c >= -128 && c < -1 ? c + 256 : c; }
int toupper(int c) { return c >= 'a' && c <= 'z' ? c - 32 : c >= -128 && c < -1 ? c + 256 : c; }

char *strsep(char **rest, const char *delimiters) {
    char *token = *rest;
    if (!token) return 0;
    char *end = token + strcspn(token, delimiters);
    *rest = *end ? end + 1 : 0;
    if (*end) *end = 0;
    return token;
}

char *strtok_r(char *text, const char *delimiters, char **rest) {
    if (!text) text = *rest;
    char *token = text + strspn(text, delimiters);
    char *end = token + strcspn(token, delimiters);
    *rest = *end ? end + 1 : end;
    if (*end) *end = 0;
    return end > token ? token : 0;
}

char *strtok(char *text, const char *delimiters) {
    static char *rest;
    return strtok_r(text, delimiters, &rest);
}

// These are here for a program that has its own `malloc`.
char *strndup(const char *text, size_t most) {
    size_t length = strnlen(text, most);
    char *copy = malloc(length + 1);
    if (copy) ((char *)memcpy(copy, text, length))[length] = 0;
    return copy;
}

char *strdup(const char *text) { return strndup(text, strlen(text)); }

size_t strlcpy(char *target, const char *source, size_t room) {
    size_t length = strlen(source);
    if (room) {
        size_t kept = length < room ? length : room - 1;
        memcpy(target, source, kept);
        target[kept] = 0;
    }
    return length;
}

size_t strlcat(char *target, const char *source, size_t room) {
    size_t start = strnlen(target, room);
    return start + strlcpy(target + start, source, room - start);
}

void *memccpy(void *target, const void *source, int last, size_t size) {
    const char *found = memchr(source, last, size);
    if (found) size = found + 1 - (const char *)source;
    memcpy(target, source, size);
    return found ? (char *)target + size : 0;
}

// GNU's form. <libgen.h> gives POSIX's, `__xpg_basename`, under this name.
char *basename(const char *path) {
    const char *slash = strrchr(path, '/');
    return (char *)(slash ? slash + 1 : path);
}

char *__xpg_basename(char *path) {
    if (!path || !*path) return ".";
    size_t end = strlen(path);
    while (end > 0 && path[end - 1] == '/') end--;
    if (!end) return path + strlen(path) - 1;
    if (path[end]) path[end] = 0;
    return basename(path);
}

char *dirname(char *path) {
    size_t end = path ? strlen(path) : 0;
    while (end > 0 && path[end - 1] == '/') end--;
    if (!end && (!path || !*path)) return ".";
    if (end) {
        while (end > 0 && path[end - 1] != '/') end--;
        if (!end) return ".";
    } else {
        end = strlen(path);
    }
    size_t slashes = end;
    while (end > 0 && path[end - 1] == '/') end--;
    // Exactly two slashes at the start are kept.
    if (!end) end = slashes == 2 ? 2 : 1;
    path[end] = 0;
    return path;
}

typedef struct {
    int quot, rem;
} div_t;
typedef struct {
    long quot, rem;
} ldiv_t;
typedef struct {
    long long quot, rem;
} lldiv_t;

div_t div(int a, int b) { return (div_t){a / b, a % b}; }
ldiv_t ldiv(long a, long b) { return (ldiv_t){a / b, a % b}; }
lldiv_t lldiv(long long a, long long b) { return (lldiv_t){a / b, a % b}; }
double difftime(time_t end, time_t start) { return (long long)end - start; }

// Three steps of a linear congruential generator give 11, 10 and 10 bits.
int rand_r(unsigned *seed) {
    unsigned state = *seed, result = 0;
    for (int round = 0; round < 3; round++) {
        state = state * 1103515245 + 12345;
        result = result << 10 ^ (state >> 16) % (round ? 1024 : 2048);
    }
    *seed = state;
    return result;
}

static unsigned long long next48(unsigned short state[3]) {
    unsigned long long x = state[0] | (unsigned)state[1] << 16 | (unsigned long long)state[2] << 32;
    x = (x * 0x5deece66d + 11) & 0xffffffffffff;
    for (int i = 0; i < 3; i++) state[i] = x >> 16 * i;
    return x;
}

static unsigned short state48[3];

double erand48(unsigned short state[3]) { return next48(state) / 281474976710656.0; }
long nrand48(unsigned short state[3]) { return next48(state) >> 17; }
long jrand48(unsigned short state[3]) { return (int)(next48(state) >> 16); }
double drand48(void) { return erand48(state48); }
long lrand48(void) { return nrand48(state48); }
long mrand48(void) { return jrand48(state48); }

void srand48(long seed) {
    state48[0] = 0x330e;
    state48[1] = seed;
    state48[2] = seed >> 16;
}

// A `sigset_t` has room for 1024 signals, of which Linux has 64.
typedef struct {
    unsigned long long bits;
    char unused[120];
} __attribute__((packed)) sigset_t;
enum { MOST_SIGNALS = 64 };

static unsigned long long signal_bit(int signal) { return 1ull << (signal - 1); }

// glibc keeps 32 and 33 for itself.
static int is_signal(int signal) {
    return signal >= 1 && signal <= MOST_SIGNALS && signal != 32 && signal != 33;
}

int sigemptyset(sigset_t *set) {
    set->bits = 0;
    return 0;
}

int sigfillset(sigset_t *set) {
    set->bits = ~(signal_bit(32) | signal_bit(33));
    return 0;
}

int sigaddset(sigset_t *set, int signal) {
    if (!is_signal(signal)) return fail(EINVAL);
    set->bits |= signal_bit(signal);
    return 0;
}

int sigdelset(sigset_t *set, int signal) {
    if (!is_signal(signal)) return fail(EINVAL);
    set->bits &= ~signal_bit(signal);
    return 0;
}

int sigismember(const sigset_t *set, int signal) {
    if (signal < 1 || signal > MOST_SIGNALS) return fail(EINVAL);
    return (set->bits & signal_bit(signal)) != 0;
}

int __libc_current_sigrtmin(void) { return 34; }
int __libc_current_sigrtmax(void) { return MOST_SIGNALS; }

// What `FD_SET` calls in a fortified build.
long __fdelt_chk(long fd) {
    if (fd < 0 || fd >= 1024) abort();
    return fd / (8 * (int)sizeof(long));
}

size_t wcslen(const int *text) {
    size_t length = 0;
    while (text[length]) length++;
    return length;
}

int *wcscpy(int *target, const int *source) {
    return memcpy(target, source, sizeof(int) * (wcslen(source) + 1));
}

int *wcscat(int *target, const int *source) {
    wcscpy(target + wcslen(target), source);
    return target;
}
