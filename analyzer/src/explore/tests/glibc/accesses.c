// Calls whose arguments are globals, made while a second thread exists, so that each access is seen.
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <fcntl.h>
#include <libgen.h>
#include <math.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/resource.h>
#include <sys/select.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/utsname.h>
#include <time.h>
#include <unistd.h>

char a[64] = "12.5 apples", b[64] = "12 pears", to[256], path[16] = "/tmp/file", format[16] = "%s %d";
char *end;
int number, pair[2];
unsigned seed;
size_t size;
double real;
time_t now;
struct tm date;
struct timespec span;
struct timeval moment;
struct stat status;
struct rlimit limit;
struct rusage usage;
struct utsname names;
struct sigaction action, old_action;
struct pollfd polled = {0, POLLIN};
struct epoll_event event = {EPOLLIN};
struct sockaddr_in address = {AF_INET};
socklen_t length = sizeof address;
sigset_t set, old_set;
fd_set descriptors;
cpu_set_t processors;
pthread_attr_t attributes;

static void strings(void) {
    strlen(a), strnlen(a, 3), strcmp(a, b), strncmp(a, b, 2), strcasecmp(a, b), memcmp(a, b, 5);
    strchr(a, 'p'), strrchr(a, 'p'), memchr(a, 'p', 4), memrchr(a, 'p', 4), strstr(a, b), memmem(a, 6, b, 2);
    strspn(a, b), strcspn(a, b), strpbrk(a, b), strdup(a), strndup(a, 2);
    strcpy(to, a), stpcpy(to, a), strncpy(to, a, 20), strcat(to, b), strncat(to, b, 2), mempcpy(to, a, 20);
    memccpy(to, a, 'p', 9), bcopy(a, to, 20), strtok_r(to, b, &end), strtok(to, b), dirname(to), bzero(to, 9);
    strerror_r(999, to, 8);
}

static void numbers(void) {
    atoi(a), atof(a), strtol(a, &end, 10), strtoul(a, &end, 0), strtod(a, &end), rand_r(&seed);
    frexp(2.5, &number), modf(2.5, &real);
    snprintf(to, 5, format, a, 1), sprintf(to, format, a, 1), asprintf(&end, format, a, 1), printf(format, a, 1);
    sscanf(a, format, to, &number);
}

static void times(void) {
    nanosleep(&span, 0), time(&now), gettimeofday(&moment, 0), clock_gettime(CLOCK_MONOTONIC, &span);
    clock_getres(CLOCK_MONOTONIC, &span), gmtime_r(&now, &date), localtime_r(&now, &date), mktime(&date);
    strftime(to, 20, a, &date), asctime_r(&date, to), ctime_r(&now, to);
}

static void files(void) {
    int fd = open(path, O_RDWR | O_CREAT, 0600);
    write(fd, a, 20), pwrite(fd, a, 4, 2), pread(fd, to, 9, 0), fstat(fd, &status), stat(path, &status);
    access(path, 0), getcwd(to, 30), realpath(path, to);
    FILE *file = fopen(path, "r+");
    fgets(to, 4, file), fread(to, 2, 3, file), fscanf(file, format, to, &number), rewind(file);
    fputs(a, file), fwrite(a, 2, 3, file), fprintf(file, format, a, 1), fclose(file), unlink(path);
}

static void channels(void) {
    pipe(pair), socketpair(AF_UNIX, SOCK_STREAM, 0, pair);
    send(pair[0], a, 9, 0), recv(pair[1], to, 4, 0), read(pair[1], to, 2), poll(&polled, 1, 0);
    int poller = epoll_create1(0), fd = socket(AF_INET, SOCK_STREAM, 0);
    epoll_ctl(poller, EPOLL_CTL_ADD, pair[1], &event), epoll_wait(poller, &event, 1, 0);
    FD_SET(pair[1], &descriptors);
    select(pair[1] + 1, &descriptors, 0, 0, &moment);
    setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &number, 4), bind(fd, (void *)&address, 16), listen(fd, 1);
    getsockname(fd, (void *)&address, &length), accept(fd, (void *)&address, &length);
    inet_ntop(AF_INET, &number, to, 16), inet_pton(AF_INET, to, &number);
}

static void process(void) {
    sigemptyset(&set), sigaddset(&set, SIGUSR1), sigprocmask(SIG_BLOCK, &set, &old_set), sigpending(&old_set);
    sigaction(SIGUSR1, &action, &old_action), raise(SIGUSR1), sigwait(&set, &number);
    getrlimit(RLIMIT_AS, &limit), setrlimit(RLIMIT_AS, &limit), getrusage(RUSAGE_SELF, &usage), uname(&names);
    gethostname(to, 9), getenv(a), setenv(a, b, 1), sched_getaffinity(0, 128, &processors);
    pthread_setname_np(pthread_self(), a), pthread_getname_np(pthread_self(), to, 16);
    pthread_attr_init(&attributes), pthread_attr_setstacksize(&attributes, 1 << 20);
    pthread_attr_getstacksize(&attributes, &size), pthread_attr_destroy(&attributes);
}

static void *idle(void *unused) { return unused; }

int main(void) {
    pthread_t thread;
    pthread_create(&thread, 0, idle, 0);
    strings(), numbers(), times(), files(), channels(), process();
}
