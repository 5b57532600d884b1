// <stdio.h>: buffered streams on top of file descriptors.
//
// Until a program does more with its standard streams than print to them, the interpreter drops
// that output itself and never comes here.

enum { BUFSIZ = 4096 };

static struct stream *open_streams;

// Every function notes that it uses the `FILE`. Those that lock it do so under the lock, so they
// race only with the `_unlocked` ones and with `fclose`.
static struct stream *use(FILE *file) {
    struct stream *stream = file->stream;
    if (stream == standard_streams || stream == standard_streams + 1
        || stream == standard_streams + 2)
        sim_watch_streams();
    sim_use(file);
    return stream;
}

static struct stream *begin(FILE *file) {
    lock_stream(locked_stream = file->stream);
    return use(file);
}

static offset end(struct stream *stream, offset result) {
    locked_stream = 0;
    unlock_stream(stream);
    return result;
}

void flockfile(FILE *file) {
    begin(file);
    locked_stream = 0;
}

int ftrylockfile(FILE *file) {
    struct stream *stream = file->stream;
    if (!stream->is_free && stream->owner != pthread_self()) return 16;
    flockfile(file);
    return 0;
}

void funlockfile(FILE *file) {
    struct stream *stream = file->stream;
    if (!stream->depth || stream->owner != pthread_self())
        sim_undefined("an unlock of a stream that the thread has not locked");
    unlock_stream(stream);
}

static int fail_stream(FILE *file) {
    file->flags |= SAW_ERROR;
    return EOF;
}

static int write_all(FILE *file, const char *data, size_t size) {
    for (ssize_t done; size; data += done, size -= done)
        if ((done = write(file->stream->fd, data, size)) < 0) return fail_stream(file);
    return 0;
}

static int flush_output(FILE *file) {
    struct stream *stream = file->stream;
    size_t size = stream->out_size;
    stream->out_size = 0;
    return write_all(file, stream->out, size);
}

// Gives back what was read ahead, if the file can seek.
static void flush_input(struct stream *stream) {
    offset ahead = queued(&stream->in);
    int error = *__errno_location();
    if (ahead && lseek(stream->fd, -ahead, SEEK_CUR) >= 0) consume(&stream->in, ahead);
    *__errno_location() = error;
}

static int flush(FILE *file) {
    flush_input(use(file));
    return flush_output(file);
}

static int put(FILE *file, const char *data, size_t size) {
    struct stream *stream = use(file);
    if (!stream->can_write) return fail(EBADF), fail_stream(file);
    flush_input(stream);
    if (!stream->out) stream->out = sim_new(stream->out_capacity = BUFSIZ);
    if (stream->buffering == UNBUFFERED || size > stream->out_capacity - stream->out_size) {
        if (flush_output(file)) return EOF;
        if (stream->buffering == UNBUFFERED || size >= stream->out_capacity)
            return write_all(file, data, size);
    }
    memcpy(stream->out + stream->out_size, data, size);
    stream->out_size += size;
    return stream->buffering == LINE_BUFFERED && memchr(data, '\n', size) ? flush_output(file) : 0;
}

// Reads further ahead, and returns whether that gave anything.
static int fill(FILE *file) {
    struct stream *stream = file->stream;
    if (!stream->can_read) return fail(EBADF), !fail_stream(file);
    if (file->flags & SAW_END || flush_output(file)) return 0;
    struct bytes *bytes = &stream->in.bytes;
    reserve(bytes, bytes->size + BUFSIZ);
    ssize_t size =
        read(stream->fd, bytes->data + bytes->size, stream->buffering == UNBUFFERED ? 1 : BUFSIZ);
    if (size <= 0) file->flags |= size ? SAW_ERROR : SAW_END;
    else bytes->size += size;
    return size > 0;
}

// Moves up to `most` bytes to `data`, but none after a delimiter other than `EOF`.
static void get(FILE *file, struct bytes *data, size_t most, int delimiter) {
    struct queue *in = &use(file)->in;
    for (char *last = 0; !last && data->size < most && (queued(in) || fill(file));) {
        offset size = least(queued(in), most - data->size);
        if (delimiter != EOF && (last = memchr(front(in), delimiter, size)))
            size = last + 1 - front(in);
        append(data, front(in), size);
        consume(in, size);
    }
}

static size_t get_into(FILE *file, void *target, size_t most, int delimiter) {
    struct bytes data = {0};
    get(file, &data, most, delimiter);
    memcpy(target, data.data, data.size);
    sim_delete(data.data);
    return data.size;
}

static int open_flags(const char *mode) {
    int flags = *mode == 'r'   ? 0
                : *mode == 'w' ? O_CREAT | O_TRUNC
                : *mode == 'a' ? O_CREAT | O_APPEND
                               : -1;
    if (flags < 0) return fail(EINVAL);
    flags |= strchr(mode, '+') ? O_RDWR : *mode == 'r' ? O_RDONLY : O_WRONLY;
    return flags | (strchr(mode, 'x') ? O_EXCL : 0) | (strchr(mode, 'e') ? O_CLOEXEC : 0);
}

static FILE *attach(FILE *file, int fd, int flags) {
    file->flags = 0;
    file->stream->fd = fd;
    file->stream->can_read = (flags & O_ACCMODE) != O_WRONLY;
    file->stream->can_write = (flags & O_ACCMODE) != O_RDONLY;
    if (flags & O_APPEND && !file->stream->can_read) {
        int error = *__errno_location();
        lseek(fd, 0, SEEK_END);
        *__errno_location() = error;
    }
    return file;
}

static FILE *new_stream(int fd, int flags) {
    FILE *file = malloc(sizeof *file);
    if (!file) return 0;
    struct stream *stream = sim_new(sizeof *stream);
    *file = (FILE){.stream = stream};
    enter();
    *stream = (struct stream){.is_free = 1, .next = open_streams, .file = file};
    open_streams = stream;
    leave();
    return attach(file, fd, flags);
}

FILE *fdopen(int fd, const char *mode) {
    int flags = open_flags(mode), actual = flags < 0 ? -1 : fcntl(fd, F_GETFL, 0);
    if (actual < 0) return 0;
    if ((actual & O_ACCMODE) != O_RDWR && (actual & O_ACCMODE) != (flags & O_ACCMODE))
        return fail_null(EINVAL);
    if (flags & O_APPEND) fcntl(fd, F_SETFL, actual | O_APPEND);
    return new_stream(fd, flags);
}

FILE *fopen(const char *path, const char *mode) {
    int flags = open_flags(mode), fd = flags < 0 ? -1 : open(path, flags, 0666);
    FILE *file = fd < 0 ? 0 : new_stream(fd, flags);
    if (fd >= 0 && !file) close(fd);
    return file;
}

FILE *freopen(const char *path, const char *mode, FILE *file) {
    if (!path) sim_unmodelled("`freopen` without a path");
    struct stream *stream = begin(file);
    flush(file);
    consume(&stream->in, queued(&stream->in));
    int flags = open_flags(mode), fd = flags < 0 ? -1 : open(path, flags, 0666);
    if (fd < 0) close(stream->fd);
    else if (fd != stream->fd) dup2(fd, stream->fd), close(fd);
    if (fd >= 0) attach(file, stream->fd, flags);
    return end(stream, fd) < 0 ? 0 : file;
}

FILE *tmpfile(void) {
    char path[] = "/tmp/tmpfXXXXXX";
    int fd = mkstemp(path);
    return fd < 0 || unlink(path) ? 0 : new_stream(fd, O_RDWR);
}

int fclose(FILE *file) {
    struct stream *stream = begin(file);
    int result = flush_output(file) | close(stream->fd), is_on_heap = stream->file != 0;
    stream->file = 0;
    stream->can_read = stream->can_write = 0;
    end(stream, 0);
    if (is_on_heap) free(file);
    return result;
}

int fflush_unlocked(FILE *file) { return flush(file); }

int fflush(FILE *file) {
    if (file) {
        struct stream *stream = begin(file);
        return end(stream, flush(file));
    }
    int result = fflush(&_IO_2_1_stdout_);
    for (struct stream *stream = open_streams; stream; stream = stream->next) {
        lock_stream(stream);
        if (stream->file) result |= flush_output(stream->file);
        unlock_stream(stream);
    }
    return result;
}

int setvbuf(FILE *file, char *buffer, int buffering, size_t size) {
    if (buffering < FULLY_BUFFERED || buffering > UNBUFFERED) return EOF;
    struct stream *stream = begin(file);
    flush_output(file);
    stream->buffering = buffering;
    if (buffer && size) stream->out = buffer, stream->out_capacity = size;
    return end(stream, 0);
}

void setbuf(FILE *file, char *buffer) {
    setvbuf(file, buffer, buffer ? FULLY_BUFFERED : UNBUFFERED, 2 * BUFSIZ);
}
void setlinebuf(FILE *file) { setvbuf(file, 0, LINE_BUFFERED, 0); }

int fileno(FILE *file) { return file->stream->fd; }
int fileno_unlocked(FILE *file) { return fileno(file); }
int feof_unlocked(FILE *file) { return (file->flags & SAW_END) != 0; }
int ferror_unlocked(FILE *file) { return (file->flags & SAW_ERROR) != 0; }
void clearerr_unlocked(FILE *file) { file->flags = 0; }

int feof(FILE *file) {
    struct stream *stream = begin(file);
    return end(stream, feof_unlocked(file));
}

int ferror(FILE *file) {
    struct stream *stream = begin(file);
    return end(stream, ferror_unlocked(file));
}

void clearerr(FILE *file) {
    struct stream *stream = begin(file);
    end(stream, file->flags = 0);
}

int fseeko(FILE *file, offset distance, int whence) {
    struct stream *stream = begin(file);
    if (flush(file) || lseek(stream->fd, distance, whence) < 0) return end(stream, -1);
    consume(&stream->in, queued(&stream->in));
    file->flags &= ~SAW_END;
    return end(stream, 0);
}

offset ftello(FILE *file) {
    struct stream *stream = begin(file);
    int appends = stream->out_size && fcntl(stream->fd, F_GETFL, 0) & O_APPEND;
    offset position = lseek(stream->fd, 0, appends ? SEEK_END : SEEK_CUR);
    return end(stream,
               position < 0 ? -1 : position + (offset)stream->out_size - queued(&stream->in));
}

int fseek(FILE *file, long distance, int whence) { return fseeko(file, distance, whence); }
long ftell(FILE *file) { return ftello(file); }

void rewind(FILE *file) {
    fseeko(file, 0, SEEK_SET);
    clearerr(file);
}

size_t fwrite_unlocked(const void *data, size_t size, size_t count, FILE *file) {
    return !size || !count || put(file, data, size * count) ? 0 : count;
}

int fputs_unlocked(const char *text, FILE *file) {
    return *text && put(file, text, strlen(text)) ? EOF : 1;
}
int fputc_unlocked(int c, FILE *file) { return put(file, &(char){c}, 1) ? EOF : (unsigned char)c; }
int putc_unlocked(int c, FILE *file) { return fputc_unlocked(c, file); }
int putchar_unlocked(int c) { return fputc_unlocked(c, stdout); }
int __overflow(FILE *file, int c) { return fputc_unlocked(c, file); }

size_t fwrite(const void *data, size_t size, size_t count, FILE *file) {
    struct stream *stream = begin(file);
    return end(stream, fwrite_unlocked(data, size, count, file));
}

int fputs(const char *text, FILE *file) {
    struct stream *stream = begin(file);
    return end(stream, fputs_unlocked(text, file));
}

int fputc(int c, FILE *file) {
    struct stream *stream = begin(file);
    return end(stream, fputc_unlocked(c, file));
}

int putc(int c, FILE *file) { return fputc(c, file); }
int _IO_putc(int c, FILE *file) { return fputc(c, file); }
int putchar(int c) { return fputc(c, stdout); }

int vfprintf(FILE *file, const char *format, va_list arguments) {
    struct stream *stream = begin(file);
    char *text;
    int length = sim_format(&text, format, arguments);
    if (put(file, text, length)) length = EOF;
    sim_delete(text);
    return end(stream, length);
}

int vprintf(const char *format, va_list arguments) { return vfprintf(stdout, format, arguments); }

int fprintf(FILE *file, const char *format, ...) {
    va_list arguments;
    __builtin_va_start(arguments, format);
    return vfprintf(file, format, arguments);
}

int printf(const char *format, ...) {
    va_list arguments;
    __builtin_va_start(arguments, format);
    return vfprintf(stdout, format, arguments);
}

int puts(const char *text) { return printf("%s\n", text); }

void perror(const char *text) {
    int has_text = text && *text;
    fprintf(stderr, "%s%s%m\n", has_text ? text : "", has_text ? ": " : "");
}

int vdprintf(int fd, const char *format, va_list arguments) {
    char *text;
    int length = sim_format(&text, format, arguments);
    if (write(fd, text, length) < 0) length = -1;
    sim_delete(text);
    return length;
}

int dprintf(int fd, const char *format, ...) {
    va_list arguments;
    __builtin_va_start(arguments, format);
    return vdprintf(fd, format, arguments);
}

size_t fread_unlocked(void *target, size_t size, size_t count, FILE *file) {
    return size && count ? get_into(file, target, size * count, EOF) / size : 0;
}

int fgetc_unlocked(FILE *file) {
    struct queue *in = &use(file)->in;
    if (!queued(in) && !fill(file)) return EOF;
    unsigned char character = *front(in);
    consume(in, 1);
    return character;
}

int getc_unlocked(FILE *file) { return fgetc_unlocked(file); }
int getchar_unlocked(void) { return fgetc_unlocked(stdin); }
int __uflow(FILE *file) { return fgetc_unlocked(file); }

char *fgets_unlocked(char *target, int room, FILE *file) {
    if (room <= 0) return 0;
    size_t length = get_into(file, target, room - 1, '\n');
    if (!length && room > 1) return 0;
    target[length] = 0;
    return target;
}

size_t fread(void *target, size_t size, size_t count, FILE *file) {
    struct stream *stream = begin(file);
    return end(stream, fread_unlocked(target, size, count, file));
}

static int get_from_stream(FILE *file) {
    struct stream *stream = begin(file);
    return end(stream, fgetc_unlocked(file));
}

char *fgets(char *target, int room, FILE *file) {
    struct stream *stream = begin(file);
    return end(stream, fgets_unlocked(target, room, file) != 0) ? target : 0;
}

ssize_t getdelim(char **line, size_t *room, int delimiter, FILE *file) {
    struct stream *stream = begin(file);
    if (!*line || !*room) *line = malloc(*room = 120);
    if (!*line) return end(stream, -1);
    struct bytes data = {0};
    get(file, &data, LARGEST_FILE, (unsigned char)delimiter);
    if (data.size >= *room) {
        size_t needed = data.size + 1 > 2 * *room ? data.size + 1 : 2 * *room;
        char *larger = realloc(*line, needed);
        if (!larger) return end(stream, -1);
        *line = larger;
        *room = needed;
    }
    if (data.size) ((char *)memcpy(*line, data.data, data.size))[data.size] = 0;
    sim_delete(data.data);
    return end(stream, data.size ? data.size : -1);
}

ssize_t __getdelim(char **line, size_t *room, int delimiter, FILE *file) {
    return getdelim(line, room, delimiter, file);
}
ssize_t getline(char **line, size_t *room, FILE *file) { return getdelim(line, room, '\n', file); }

int ungetc(int c, FILE *file) {
    if (c == EOF) return EOF;
    struct stream *stream = begin(file);
    struct queue *in = &stream->in;
    if (!in->start) {
        resize(&in->bytes, in->bytes.size + 1);
        memmove(in->bytes.data + ++in->start, in->bytes.data, in->bytes.size - 1);
    }
    in->bytes.data[--in->start] = c;
    file->flags &= ~SAW_END;
    return end(stream, (unsigned char)c);
}

// `sim_scan` does nothing but ask for more until it has seen all that decides its result.
static int scan_stream(FILE *file, const char *format, va_list arguments) {
    enum { NEEDS_MORE = -2 };
    struct stream *stream = begin(file);
    for (int is_all = 0;; is_all = !fill(file)) {
        size_t length = queued(&stream->in);
        int result = sim_scan(front(&stream->in), &length, is_all, format, arguments);
        if (result == NEEDS_MORE) continue;
        consume(&stream->in, length);
        return end(stream, result);
    }
}
