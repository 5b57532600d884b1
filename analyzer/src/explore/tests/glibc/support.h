// Each program here makes seeded random calls and notes their results in `transcript`. It must come out
// the same with the real glibc and in the interpreter.
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <getopt.h>
#include <limits.h>
#include <math.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <sys/un.h>
#include <time.h>
#include <unistd.h>

char transcript[1 << 21];
static size_t noted;

static void note(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    noted += vsnprintf(transcript + noted, sizeof transcript - noted, format, arguments);
    va_end(arguments);
    transcript[noted++] = '\n';
}

// Notes a call with its result, and with `errno` if it fails.
#define CALL(call) (errno = 0, outcome(#call, call))

static long outcome(const char *call, long result) {
    int error = result < 0 ? errno : 0;
    note("%s = %ld, %d", call, result, error);
    return result;
}

static unsigned long long seed = SEED;

static unsigned long long next(void) {
    seed = seed * 6364136223846793005ull + 1442695040888963407ull;
    return seed ^ seed >> 29;
}

static int below(int limit) { return (next() >> 20) % limit; }

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define PICK(type, ...) (((type[]){__VA_ARGS__})[below(COUNT(((type[]){__VA_ARGS__})))])
#define WORD(...) PICK(char *, __VA_ARGS__)

// Up to `most` characters of an alphabet.
static char *scramble(char *text, const char *alphabet, int most) {
    int length = below(most + 1);
    for (int i = 0; i < length; i++) text[i] = alphabet[below(strlen(alphabet))];
    text[length] = 0;
    return text;
}

static void round_of_calls(void);

int main(void) {
    for (int round = 0; round < ROUNDS; round++) round_of_calls();
#ifdef NATIVE
    fwrite(transcript, 1, noted, stdout);
#endif
}
