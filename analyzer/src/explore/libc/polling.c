// Waiting for one of several files: `poll`, `select` and `epoll`.

enum { POLLIN = 1, POLLPRI = 2, POLLOUT = 4, POLLERR = 8, POLLHUP = 0x10, POLLNVAL = 0x20 };
enum { POLLRDNORM = 0x40, POLLWRNORM = 0x100, POLLRDHUP = 0x2000 };
enum {
    READABLE = POLLIN | POLLRDNORM,
    WRITABLE = POLLOUT | POLLWRNORM,
    ALWAYS_TOLD = POLLERR | POLLHUP | POLLNVAL
};

static int socket_readiness(struct file *file) {
    if (file->socket->is_listening) return file->socket->waiting ? READABLE : 0;
    if (is_datagram_socket(file)) return WRITABLE;
    if (!file->in) return WRITABLE | POLLHUP;
    int events = queued(&file->in->queue) ? READABLE : 0;
    if (file->in->is_reset) events |= POLLERR;
    int cannot_send = !file->out->has_writer || (is_local_socket(file) && !file->out->has_reader);
    if (!file->in->has_writer) events |= READABLE | POLLRDHUP | (cannot_send ? POLLHUP : 0);
    return queued(&file->out->queue) < PIPE_CAPACITY ? events | WRITABLE : events;
}

static int readiness(struct file *file) {
    switch (file->kind) {
    case PIPE:
        if (file->in)
            return (queued(&file->in->queue) ? READABLE : 0) | (file->in->has_writer ? 0 : POLLHUP);
        int has_room = queued(&file->out->queue) <= PIPE_CAPACITY - PIPE_BUF;
        return (has_room ? WRITABLE : 0) | (file->out->has_reader ? 0 : POLLERR);
    case SOCKET: return socket_readiness(file);
    case EVENT_COUNTER: return (file->counter ? POLLIN : 0) | (file->counter < ~1ull ? POLLOUT : 0);
    case INVENTED_INPUT: return READABLE;
    case OUTPUT: return WRITABLE;
    case EVENT_POLL: sim_unmodelled("an `epoll` descriptor that is itself polled");
    default: return READABLE | WRITABLE;
    }
}

struct pollfd {
    int fd;
    short events, found;
};

// Works on the library's own copy. Only events in a file's `events` count.
static int poll_until(struct pollfd *files, size_t count, int always_told, instant deadline) {
    enter_cancellable();
    for (;;) {
        int ready = 0;
        for (struct pollfd *next = files; next < files + count; next++) {
            struct file *file = file_at(next->fd);
            next->found = next->fd < 0 ? 0
                          : !file      ? POLLNVAL
                                       : readiness(file) & (next->events | always_told);
            ready += next->found != 0;
        }
        int error = ready ? 0 : block(deadline, IS_CANCELLABLE);
        if (ready || error) return finish(error == -EINTR ? error : ready);
    }
}

static int poll_files(struct pollfd *files, size_t count, instant deadline) {
    struct pollfd *copy = sim_new(count * sizeof *copy);
    for (size_t i = 0; i < count; i++) copy[i] = (struct pollfd){files[i].fd, files[i].events};
    int ready = poll_until(copy, count, ALWAYS_TOLD, deadline);
    for (size_t i = 0; i < count; i++) files[i].found = copy[i].found;
    sim_delete(copy);
    return ready;
}

int poll(struct pollfd *files, size_t count, int timeout) {
    return poll_files(files, count, after_milliseconds(timeout));
}

int ppoll(struct pollfd *files, size_t count, const struct timespec *timeout, const sigset_t *set) {
    if (timeout && !is_valid_time(timeout)) return fail(EINVAL);
    unsigned long long mask = sim_signal_mask();
    if (set) set_mask(set->bits);
    int ready = poll_files(files, count, after(timeout));
    set_mask(mask);
    return ready;
}

// The three sets are arrays of bits, in words.
int select(int count, unsigned char *reading, unsigned char *writing, unsigned char *failing,
           struct timeval *timeout) {
    static const short events[] = {POLLIN | POLLHUP | POLLERR, POLLOUT | POLLERR, POLLPRI};
    unsigned char *sets[] = {reading, writing, failing};
    if (count < 0 || (timeout && (timeout->tv_sec < 0 || timeout->tv_usec < 0)))
        return fail(EINVAL);
    instant deadline =
        timeout ? after(&(struct timespec){timeout->tv_sec}) + 1000ll * timeout->tv_usec : NEVER;
    count = least(count, MOST_FILES);
    struct pollfd *files = sim_new(3 * count * sizeof *files);
    int asked = 0;
    for (int set = 0; set < 3; set++)
        for (int fd = 0; sets[set] && fd < count; fd++)
            if (sets[set][fd / 8] >> fd % 8 & 1) files[asked++] = (struct pollfd){fd, events[set]};
    int ready = poll_until(files, asked, 0, deadline);
    for (int i = 0; i < asked && ready >= 0; i++)
        if (files[i].found & POLLNVAL) ready = fail(EBADF);
    for (int set = 0; set < 3 && ready >= 0; set++) {
        if (sets[set])
            memset(sets[set], 0,
                   (count + 8 * sizeof(long) - 1) / (8 * sizeof(long)) * sizeof(long));
        for (int i = 0; i < asked; i++)
            if (files[i].events == events[set] && files[i].found)
                sets[set][files[i].fd / 8] |= 1 << files[i].fd % 8;
    }
    sim_delete(files);
    if (timeout) {
        instant left = deadline > sim_now() ? deadline - sim_now() : 0;
        *timeout = (struct timeval){left / SECOND, left % SECOND / 1000};
    }
    return ready;
}

enum {
    EPOLL_CTL_ADD = 1,
    EPOLL_CTL_DEL,
    EPOLL_CTL_MOD,
    EPOLLONESHOT = 1 << 30,
    EPOLLET = 1u << 31
};

// The data is copied as bytes, since a program may have set only a part of it.
struct epoll_event {
    unsigned events;
    char data[8];
};

struct watch {
    struct watch *next;
    struct file *file;
    int fd, is_spent;
    struct epoll_event event;
    // For `EPOLLET`: the file's news when it was last reported, and whether it was full since.
    int told_news, was_full;
};

int epoll_create1(int flags) {
    if (flags & ~O_CLOEXEC) return fail(EINVAL);
    enter();
    return finish(assign(new_file(EVENT_POLL, O_RDWR), 0, flags));
}

int epoll_create(int size) { return size > 0 ? epoll_create1(0) : fail(EINVAL); }

int epoll_ctl(int poller_fd, int operation, int fd, const struct epoll_event *given) {
    struct epoll_event event;
    if (operation != EPOLL_CTL_DEL) event = *given;
    enter();
    struct file *poller = file_at(poller_fd), *file = file_at(fd);
    if (!poller || !file) return finish(-EBADF);
    if (file->node && file->kind != RANDOM_DEVICE) return finish(-EPERM);
    if (poller->kind != EVENT_POLL || poller == file || operation < EPOLL_CTL_ADD
        || operation > EPOLL_CTL_MOD)
        return finish(-EINVAL);
    struct watch **link = &poller->watches;
    while (*link && ((*link)->file != file || (*link)->fd != fd)) link = &(*link)->next;
    if (operation == EPOLL_CTL_ADD ? *link != 0 : !*link) return finish(*link ? -EEXIST : -ENOENT);
    if (operation == EPOLL_CTL_DEL) {
        *link = (*link)->next;
        return finish(0);
    }
    if (!*link) *link = sim_new(sizeof **link);
    **link = (struct watch){(*link)->next, file, fd, .event = event, .told_news = -1};
    wake_all();
    return finish(0);
}

// The events to report for a watch now, which then count as reported.
static unsigned take_events(struct watch *watch) {
    struct file *file = watch->file;
    if (!file->references || watch->is_spent) return 0;
    unsigned events = readiness(file) & (watch->event.events | ALWAYS_TOLD);
    int news = file->news + (file->in ? file->in->news : 0);
    int has_drained = watch->was_full && events & POLLOUT;
    watch->was_full = !(events & POLLOUT);
    if (watch->event.events & EPOLLET && news == watch->told_news && !has_drained) return 0;
    watch->told_news = news;
    watch->is_spent = events && watch->event.events & EPOLLONESHOT;
    return events;
}

int epoll_wait(int poller_fd, struct epoll_event *events, int most, int timeout) {
    instant deadline = after_milliseconds(timeout);
    struct bytes found = {0};
    int count = 0;
    enter_cancellable();
    struct file *poller = file_at(poller_fd);
    int error = most <= 0 ? -EINVAL : !poller ? -EBADF : poller->kind != EVENT_POLL ? -EINVAL : 0;
    while (!error && !count) {
        for (struct watch *watch = poller->watches; watch && count < most; watch = watch->next) {
            struct epoll_event event = watch->event;
            if (!(event.events = take_events(watch))) continue;
            append(&found, &event, sizeof event);
            count++;
        }
        if (!count) error = block(deadline, IS_CANCELLABLE);
    }
    leave();
    memcpy(events, found.data, found.size);
    sim_delete(found.data);
    return error == -ETIMEDOUT ? 0 : checked(error ? error : count);
}

int epoll_pwait(int poller_fd, struct epoll_event *events, int most, int timeout,
                const sigset_t *set) {
    unsigned long long mask = sim_signal_mask();
    if (set) set_mask(set->bits);
    int count = epoll_wait(poller_fd, events, most, timeout);
    set_mask(mask);
    return count;
}
