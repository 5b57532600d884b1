// File descriptors, and reading and writing through them.

enum {
    O_RDONLY = 0,
    O_WRONLY = 1,
    O_RDWR = 2,
    O_ACCMODE = 3,
    O_CREAT = 0100,
    O_EXCL = 0200,
    O_TRUNC = 01000,
    O_APPEND = 02000,
    O_NONBLOCK = 04000,
    O_LARGEFILE = 0100000,
    O_DIRECTORY = 0200000,
    O_CLOEXEC = 02000000,
    O_PATH = 010000000,
    O_TMPFILE = 020000000,
};
enum { MOST_FILES = 1024, PIPE_BUF = 4096, PIPE_CAPACITY = 65536, LARGEST_FILE = 4 << 20 };
enum {
    MSG_PEEK = 2,
    MSG_DONTWAIT = 0x40,
    MSG_WAITALL = 0x100,
    MSG_NOSIGNAL = 0x4000,
    MSG_MORE = 0x8000
};

enum kind {
    REGULAR,
    DIRECTORY,
    NULL_DEVICE,
    ZERO_DEVICE,
    RANDOM_DEVICE,
    // A standard input whose characters a search makes up, and an output that goes nowhere.
    INVENTED_INPUT,
    OUTPUT,
    PIPE,
    SOCKET,
    EVENT_COUNTER,
    EVENT_POLL,
};

// What a name in the file system stands for.
struct node {
    enum kind kind;
    struct bytes content;
    int number, mode, links;
};

// One direction of a pipe or of a connection. `news` counts writes, for edge-triggered polling. A
// socket that is closed before it has read all resets the connection, which its peer learns once.
struct channel {
    struct queue queue;
    int has_reader, has_writer, is_reset, news;
};

// An open file, which several descriptors may share.
struct file {
    enum kind kind;
    int flags, references;
    struct node *node;
    offset position;
    char *path;
    struct channel *in, *out;
    unsigned long long counter;
    int is_semaphore, news;
    struct socket *socket;
    struct watch *watches;
};

static struct file *descriptors[MOST_FILES];
static char closes_on_exec[MOST_FILES];

static struct file *new_file(enum kind kind, int flags) {
    struct file *file = sim_new(sizeof *file);
    file->kind = kind;
    file->flags = flags & (O_ACCMODE | O_APPEND | O_NONBLOCK);
    return file;
}

static struct node *new_node(enum kind kind, int mode) {
    static int count;
    struct node *node = sim_new(sizeof *node);
    *node = (struct node){kind, .number = ++count, .mode = mode};
    return node;
}

static void open_standard_files(void) {
    static int are_open;
    if (are_open) return;
    are_open = 1;
    for (int fd = 0; fd < 3; fd++) {
        descriptors[fd] = fd ? new_file(OUTPUT, O_WRONLY) : new_file(INVENTED_INPUT, O_RDONLY);
        descriptors[fd]->references = 1;
    }
    if (!sim_has_test_input) return;
    descriptors[0]->kind = REGULAR;
    descriptors[0]->node = new_node(REGULAR, 0644);
    descriptors[0]->node->content = (struct bytes){(char *)sim_stdin, sim_stdin_size};
}

static struct file *file_at(int fd) {
    open_standard_files();
    return fd >= 0 && fd < MOST_FILES ? descriptors[fd] : 0;
}

// Gives a file the lowest free descriptor from `fd` on.
static int assign(struct file *file, int fd, int flags) {
    while (file_at(fd)) fd++;
    if (fd >= MOST_FILES) return -EMFILE;
    descriptors[fd] = file;
    closes_on_exec[fd] = (flags & O_CLOEXEC) != 0;
    file->references++;
    return fd;
}

static void close_socket(struct file *file);

static void release(struct file *file) {
    if (--file->references) return;
    if (file->in) file->in->has_reader = 0;
    if (file->out) file->out->has_writer = 0, file->out->news++;
    if (file->in && file->out) file->out->is_reset = queued(&file->in->queue) > 0;
    if (file->socket) close_socket(file);
    wake_all();
}

static int free_descriptor(int fd) {
    struct file *file = file_at(fd);
    if (!file) return -EBADF;
    if (fd < 3) sim_watch_streams();
    descriptors[fd] = 0;
    release(file);
    return 0;
}

int close(int fd) {
    enter_cancellable();
    return finish(free_descriptor(fd));
}

int dup3(int fd, int target, int flags) {
    enter();
    struct file *file = file_at(fd);
    if (fd == target || flags & ~O_CLOEXEC) return finish(-EINVAL);
    if (!file || target < 0 || target >= MOST_FILES) return finish(-EBADF);
    free_descriptor(target);
    return finish(assign(file, target, flags));
}

enum { F_DUPFD, F_GETFD, F_SETFD, F_GETFL, F_SETFL, F_SETLK = 6, F_SETLKW, F_DUPFD_CLOEXEC = 1030 };

// This and some other variadic functions name their optional arguments, which may then be missing.
int fcntl(int fd, int command, long argument) {
    enter();
    struct file *file = file_at(fd);
    if (!file) return finish(-EBADF);
    switch (command) {
    case F_DUPFD:
    case F_DUPFD_CLOEXEC:
        if (argument < 0 || argument >= MOST_FILES) return finish(-EINVAL);
        return finish(assign(file, argument, command == F_DUPFD ? 0 : O_CLOEXEC));
    case F_GETFD: return finish(closes_on_exec[fd]);
    case F_SETFD: closes_on_exec[fd] = argument & 1; return finish(0);
    case F_GETFL: return finish(file->flags | (file->node && IS_LP64 ? O_LARGEFILE : 0));
    case F_SETFL:
        file->flags = (file->flags & O_ACCMODE) | (argument & (O_APPEND | O_NONBLOCK));
        return finish(0);
    case F_SETLK:
    case F_SETLKW:
        // These locks exclude only other processes.
        return finish(0);
    }
    sim_unmodelled("a command of `fcntl` that is not simulated");
}

int dup(int fd) { return fcntl(fd, F_DUPFD, 0); }

int dup2(int fd, int target) {
    if (fd != target) return dup3(fd, target, 0);
    return fcntl(fd, F_GETFD, 0) < 0 ? -1 : fd;
}

enum {
    TCGETS = 0x5401,
    TIOCGWINSZ = 0x5413,
    FIONREAD = 0x541b,
    FIONBIO = 0x5421,
    FIONCLEX = 0x5450,
    FIOCLEX
};

int ioctl(int fd, unsigned long request, int *argument) {
    int flags = fcntl(fd, F_GETFL, 0);
    if (flags < 0) return -1;
    switch (request) {
    case FIOCLEX:
    case FIONCLEX: return fcntl(fd, F_SETFD, request == FIOCLEX);
    case FIONBIO: return fcntl(fd, F_SETFL, *argument ? flags | O_NONBLOCK : flags & ~O_NONBLOCK);
    case TCGETS:
    case TIOCGWINSZ: return fail(ENOTTY);
    case FIONREAD:
        enter();
        struct file *file = file_at(fd);
        int available = file && file->in ? queued(&file->in->queue) : -1;
        leave();
        if (available < 0) break;
        *argument = available;
        return 0;
    }
    sim_unmodelled("a request of `ioctl` that is not simulated");
}

// Nothing is a terminal.
int tcgetattr(int fd, void *settings) { return ioctl(fd, TCGETS, 0); }
int tcsetattr(int fd, int when, const void *settings) { return ioctl(fd, TCGETS, 0); }
int isatty(int fd) { return !ioctl(fd, TCGETS, 0); }

static struct channel *new_channel(void) {
    struct channel *channel = sim_new(sizeof *channel);
    channel->has_reader = channel->has_writer = 1;
    return channel;
}

// Ends a call that opens two files.
static int finish_pair(struct file *first, struct file *second, int flags, int fds[2]) {
    int a = assign(first, 0, flags), b = assign(second, 0, flags);
    if (b < 0 && a >= 0) free_descriptor(a);
    if (finish(b) < 0) return -1;
    fds[0] = a;
    fds[1] = b;
    return 0;
}

int pipe2(int fds[2], int flags) {
    if (flags & ~(O_CLOEXEC | O_NONBLOCK)) sim_unmodelled("a pipe of packets");
    enter();
    struct file *reader = new_file(PIPE, O_RDONLY | flags),
                *writer = new_file(PIPE, O_WRONLY | flags);
    reader->in = writer->out = new_channel();
    return finish_pair(reader, writer, flags, fds);
}

int pipe(int fds[2]) { return pipe2(fds, 0); }

int eventfd(unsigned start, int flags) {
    if (flags & ~(O_CLOEXEC | O_NONBLOCK | 1)) return fail(EINVAL);
    enter();
    struct file *file = new_file(EVENT_COUNTER, O_RDWR | (flags & O_NONBLOCK));
    file->counter = start;
    file->is_semaphore = flags & 1;
    return finish(assign(file, 0, flags));
}

// Waits for a file to become ready, unless the file or the call says not to.
static int await(struct file *file, int flags) {
    if (file->flags & O_NONBLOCK || flags & MSG_DONTWAIT) return -EAGAIN;
    return block(NEVER, IS_RESTARTABLE | IS_CANCELLABLE);
}

static void append_random(struct bytes *data, size_t size) {
    static unsigned seed = 1;
    for (size_t i = 0; i < size; i++) append(data, &(char){rand_r(&seed) >> 8}, 1);
}

// A line at a time, as from a terminal.
static void append_invented(struct bytes *data, size_t most) {
    sim_watch_streams();
    for (int character = 0; data->size < most && character != '\n';) {
        if ((character = sim_next_character()) == EOF) return;
        append(data, &(char){character}, 1);
    }
}

static int take_from_channel(struct file *file, struct bytes *data, size_t most, int flags) {
    struct channel *in = file->in;
    while (data->size < most) {
        offset size = least(queued(&in->queue), most - data->size);
        append(data, front(&in->queue), size);
        if (!(flags & MSG_PEEK)) consume(&in->queue, size);
        if (size) wake_all();
        if (in->is_reset && !data->size) return in->is_reset = 0, -ECONNRESET;
        if (!in->has_writer || data->size == most || (size && flags & MSG_PEEK)) break;
        if (size && !(flags & MSG_WAITALL)) break;
        int error = await(file, flags);
        if (error) return data->size ? 0 : error;
    }
    return 0;
}

static int take_from_counter(struct file *file, struct bytes *data, size_t most) {
    if (most < sizeof file->counter) return -EINVAL;
    for (int error; !file->counter;)
        if ((error = await(file, 0))) return error;
    unsigned long long taken = file->is_semaphore ? 1 : file->counter;
    file->counter -= taken;
    append(data, &taken, sizeof taken);
    wake_all();
    return 0;
}

static int is_datagram_socket(struct file *file), is_local_socket(struct file *file);

static int take(struct file *file, struct bytes *data, size_t most, offset *position, int flags) {
    switch (file->kind) {
    case REGULAR:;
        struct bytes *content = &file->node->content;
        if (*position < content->size)
            append(data, content->data + *position, least(content->size - *position, most));
        *position += data->size;
        return 0;
    case DIRECTORY: return -EISDIR;
    case NULL_DEVICE: return 0;
    case ZERO_DEVICE: return resize(data, most), 0;
    case RANDOM_DEVICE: return append_random(data, most), 0;
    case INVENTED_INPUT: return append_invented(data, most), 0;
    case EVENT_COUNTER: return take_from_counter(file, data, most);
    case PIPE:
    case SOCKET: return file->in ? take_from_channel(file, data, most, flags) : -ENOTCONN;
    default: return -EINVAL;
    }
}

static offset give_to_channel(struct file *file, const char *data, size_t size, int flags) {
    struct channel *out = file->out;
    for (size_t done = 0;;) {
        if (!out->has_reader || !out->has_writer) {
            if (!(flags & MSG_NOSIGNAL)) send_to_thread(pthread_self(), SIGPIPE);
            return done ? (offset)done : -EPIPE;
        }
        offset part = least(PIPE_CAPACITY - queued(&out->queue), size - done);
        // A short write is never split.
        if (part > 0 && (part == size || size > PIPE_BUF)) {
            append(&out->queue.bytes, data + done, part);
            out->news++;
            done += part;
            wake_all();
        }
        if (done == size) return size;
        int error = await(file, flags);
        if (error) return done ? (offset)done : error;
    }
}

static offset give_to_counter(struct file *file, const char *data, size_t size) {
    unsigned long long added;
    if (size < sizeof added) return -EINVAL;
    memcpy(&added, data, sizeof added);
    if (added == ~0ull) return -EINVAL;
    for (int error; added >= ~0ull - file->counter;)
        if ((error = await(file, 0))) return error;
    file->counter += added;
    file->news++;
    wake_all();
    return sizeof added;
}

static void resize_file(struct node *node, offset size) {
    if (size > LARGEST_FILE) sim_unmodelled("a file of more than 4 MiB");
    resize(&node->content, size);
}

static offset give(struct file *file, const char *data, size_t size, offset *position, int flags) {
    switch (file->kind) {
    case REGULAR:;
        struct bytes *content = &file->node->content;
        if (!size) return 0;
        if (file->flags & O_APPEND) *position = content->size;
        resize_file(file->node,
                    *position + size > content->size ? *position + size : content->size);
        memcpy(content->data + *position, data, size);
        *position += size;
        return size;
    case EVENT_COUNTER: return give_to_counter(file, data, size);
    case PIPE: return size ? give_to_channel(file, data, size, flags) : 0;
    case SOCKET:
        // Datagrams get lost on the way.
        if (is_datagram_socket(file)) return size;
        if (!file->out) sim_unmodelled("a write to a socket that is not connected");
        // Over TCP, it takes one write to learn that the peer has gone.
        if (!is_local_socket(file) && !file->out->has_reader && file->out->has_writer)
            return file->out->has_writer = 0, size;
        return give_to_channel(file, data, size, flags);
    case EVENT_POLL: return -EINVAL;
    default: return size;
    }
}

enum { AT_POSITION = -1 };

// Begins a transfer: finds the file, and keeps it open though another thread closes the descriptor.
static int begin_transfer(int fd, int wrong_mode, offset at, struct file **file) {
    enter_cancellable();
    if (!(*file = file_at(fd))) return -EBADF;
    if (at != AT_POSITION && !(*file)->node) return -ESPIPE;
    if (((*file)->flags & O_ACCMODE) == wrong_mode) return -EBADF;
    (*file)->references++;
    return 0;
}

struct iovec {
    char *base;
    size_t size;
};

static ssize_t read_into(int fd, const struct iovec *parts, int count, offset at, int flags) {
    size_t most = 0;
    for (int i = 0; i < count; i++) most += parts[i].size;
    struct bytes data = {0};
    struct file *file;
    int error = begin_transfer(fd, O_WRONLY, at, &file);
    if (error) return finish(error);
    error = take(file, &data, least(most, LARGEST_FILE), at == AT_POSITION ? &file->position : &at,
                 flags);
    release(file);
    leave();
    for (offset done = 0, size; done < data.size; done += size, parts++)
        memcpy(parts->base, data.data + done, size = least(parts->size, data.size - done));
    sim_delete(data.data);
    return checked(error ? error : data.size);
}

static ssize_t write_from(int fd, const struct iovec *parts, int count, offset at, int flags) {
    struct bytes data = {0};
    for (int i = 0; i < count; i++) append(&data, parts[i].base, parts[i].size);
    struct file *file;
    offset result = begin_transfer(fd, O_RDONLY, at, &file);
    if (!result) {
        result = give(file, data.data, data.size, at == AT_POSITION ? &file->position : &at, flags);
        release(file);
    }
    leave();
    sim_delete(data.data);
    if (result == -EPIPE) attend(0);
    return checked(result);
}

ssize_t readv(int fd, const struct iovec *parts, int count) {
    return count < 0 || count > 1024 ? fail(EINVAL) : read_into(fd, parts, count, AT_POSITION, 0);
}

ssize_t writev(int fd, const struct iovec *parts, int count) {
    return count < 0 || count > 1024 ? fail(EINVAL) : write_from(fd, parts, count, AT_POSITION, 0);
}

ssize_t read(int fd, void *data, size_t size) { return readv(fd, &(struct iovec){data, size}, 1); }
ssize_t write(int fd, const void *data, size_t size) {
    return writev(fd, &(struct iovec){(char *)data, size}, 1);
}

ssize_t pread(int fd, void *data, size_t size, offset at) {
    return at < 0 ? fail(EINVAL) : read_into(fd, &(struct iovec){data, size}, 1, at, 0);
}

ssize_t pwrite(int fd, const void *data, size_t size, offset at) {
    return at < 0 ? fail(EINVAL) : write_from(fd, &(struct iovec){(char *)data, size}, 1, at, 0);
}

int eventfd_read(int fd, unsigned long long *value) {
    return read(fd, value, sizeof *value) < 0 ? -1 : 0;
}
int eventfd_write(int fd, unsigned long long value) {
    return write(fd, &value, sizeof value) < 0 ? -1 : 0;
}

ssize_t getrandom(void *target, size_t size, unsigned flags) {
    struct bytes data = {0};
    enter();
    append_random(&data, size);
    leave();
    memcpy(target, data.data, size);
    sim_delete(data.data);
    return size;
}

int getentropy(void *target, size_t size) { return getrandom(target, size, 0), 0; }
void arc4random_buf(void *target, size_t size) { getrandom(target, size, 0); }

unsigned arc4random(void) {
    unsigned number;
    getrandom(&number, sizeof number, 0);
    return number;
}

unsigned arc4random_uniform(unsigned limit) { return limit ? arc4random() % limit : 0; }

enum { SEEK_SET, SEEK_CUR, SEEK_END };

offset lseek(int fd, offset distance, int whence) {
    enter();
    struct file *file = file_at(fd);
    if (!file || !file->node) return finish(file ? -ESPIPE : -EBADF);
    if (whence < SEEK_SET || whence > SEEK_END) sim_unmodelled("a seek for data or for a hole");
    if (file->kind != REGULAR) return finish(0);
    distance += whence == SEEK_SET   ? 0
                : whence == SEEK_CUR ? file->position
                                     : file->node->content.size;
    return finish(distance < 0 ? -EINVAL : (file->position = distance));
}

int ftruncate(int fd, offset size) {
    enter();
    struct file *file = file_at(fd);
    if (!file) return finish(-EBADF);
    if (size < 0 || file->kind != REGULAR || (file->flags & O_ACCMODE) == O_RDONLY)
        return finish(-EINVAL);
    resize_file(file->node, size);
    return finish(0);
}

int fsync(int fd) {
    enter_cancellable();
    struct file *file = file_at(fd);
    return finish(!file ? -EBADF : file->kind == REGULAR || file->kind == DIRECTORY ? 0 : -EINVAL);
}

int fdatasync(int fd) { return fsync(fd); }

int posix_fadvise(int fd, offset start, offset size, int advice) {
    enter();
    struct file *file = file_at(fd);
    leave();
    return !file ? EBADF : file->kind == PIPE ? ESPIPE : 0;
}
