// No call blocks: all pipes and sockets are made non-blocking.
enum { SLOTS = 6 };
static int fds[SLOTS] = {-1, -1, -1, -1, -1, -1}, poller;

static void put(int slot, int fd) {
    if (fds[slot] >= 0) close(fds[slot]);
    fds[slot] = fd;
}

static char *any_path(void) { return WORD("a", "b", "d", "d/a", "d/../b", "./a", "a/x", "e/a"); }

static void open_something(int slot) {
    int pair[2], other = (slot + 1) % SLOTS;
    switch (below(6)) {
    case 0: pipe2(pair, O_NONBLOCK); break;
    case 1: socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, pair); break;
    case 2: return put(slot, eventfd(0, EFD_NONBLOCK));
    case 3: return put(slot, dup(fds[other]));
    default:;
        char *path = any_path();
        int flags = PICK(int, O_RDONLY, O_RDWR | O_CREAT, O_WRONLY | O_CREAT | O_EXCL, O_RDWR | O_TRUNC, O_RDWR | O_APPEND);
        if (*path == 'd' && !path[1]) return;
        put(slot, open(path, flags, 0644));
        return note("open %s %o: %d", path, flags, fds[slot] < 0 ? errno : 0);
    }
    put(slot, pair[0]);
    put(other, pair[1]);
}

static void use_paths(void) {
    char *path = any_path();
    struct stat status = {0};
    note("%s", path);
    switch (below(6)) {
    case 0: CALL(unlink(path)); break;
    case 1: CALL(mkdir("d", 0755)); break;
    case 2: CALL(rmdir("d")); break;
    case 3: CALL(rename("a", "b")); break;
    case 4: CALL(access(path, R_OK)); break;
    default:
        CALL(stat(path, &status));
        note("%o %ld", status.st_mode & S_IFMT, S_ISREG(status.st_mode) ? status.st_size : 0);
        DIR *directory = opendir(path);
        int count = 0;
        while (directory && readdir(directory)) count++;
        note("%d entries", count);
        if (directory) closedir(directory);
    }
}

static void poll_all(void) {
    struct pollfd files[SLOTS];
    struct epoll_event events[32];
    for (int i = 0; i < SLOTS; i++) files[i] = (struct pollfd){fds[i], POLLIN | POLLOUT};
    CALL(poll(files, SLOTS, 0));
    for (int i = 0; i < SLOTS; i++) note("%x", files[i].revents);
    unsigned sum = 0;
    for (int i = CALL(epoll_wait(poller, events, 32, 0)); i-- > 0;) sum += events[i].events << events[i].data.u32;
    note("%x", sum);
}

static void round_of_calls(void) {
    if (!poller) poller = epoll_create1(0), signal(SIGPIPE, SIG_IGN);
    int slot = below(SLOTS), fd = fds[slot], size = PICK(int, 1, 3, 8, 8, 9), distance = below(12) - 3;
    char data[16] = "", text[16] = "abcdefg\1ijkl";
    struct stat status = {0};
    struct epoll_event event = {EPOLLIN | PICK(int, 0, EPOLLOUT, EPOLLONESHOT), {.u32 = slot}};
    fstat(fd, &status);
    int is_counter = fd >= 0 && !(status.st_mode & S_IFMT);
    switch (below(14)) {
    case 0: case 1: open_something(slot); break;
    case 2:
        if (below(2)) put(slot, -1);
        else CALL(shutdown(fd, SHUT_WR));
        break;
    case 3: case 4: CALL(write(fd, text, is_counter ? 8 : size)); break;
    case 5: case 6: CALL(read(fd, data, size)); break;
    case 7: if (!is_counter) CALL(lseek(fd, distance, below(3))); break;
    case 8: if (S_ISREG(status.st_mode)) CALL(pread(fd, data, size, distance)); break;
    case 9: if (S_ISREG(status.st_mode)) CALL(ftruncate(fd, distance)); break;
    case 10: CALL(epoll_ctl(poller, 1 + below(3), fd, &event)); break;
    case 11: poll_all(); break;
    case 12: CALL(fcntl(fd, F_GETFL)); break;
    default: use_paths();
    }
    note("%lx", *(long *)data);
}
