// The locks of streams, and reading numbers and characters from a standard input that can be
// anything. Each of them is an input of its own, so a search solves for it and a proof covers it.
// All other use of streams is in streams.c.

enum { SAW_END = 0x10, SAW_ERROR = 0x20 };
enum { FULLY_BUFFERED, LINE_BUFFERED, UNBUFFERED };

struct stream {
    int fd, can_read, can_write, buffering;
    // The lock, which its owner may take again.
    int is_free, depth;
    pthread_t owner;
    // What has been read ahead.
    struct queue in;
    // What is yet to be written, in a buffer that may be the program's.
    char *out;
    size_t out_size, out_capacity;
    struct stream *next;
    FILE *file;
};

static struct stream standard_streams[3] = {
    {.fd = 0, .can_read = 1, .is_free = 1},
    {.fd = 1, .can_write = 1, .is_free = 1},
    {.fd = 2, .can_write = 1, .is_free = 1, .buffering = UNBUFFERED},
};

FILE _IO_2_1_stdin_ = {.stream = &standard_streams[0]};
FILE _IO_2_1_stdout_ = {.stream = &standard_streams[1]};
FILE _IO_2_1_stderr_ = {.stream = &standard_streams[2]};
FILE *stdin = &_IO_2_1_stdin_;
FILE *stdout = &_IO_2_1_stdout_;
FILE *stderr = &_IO_2_1_stderr_;

static void lock_stream(struct stream *stream) {
    if (!stream->depth || stream->owner != pthread_self()) sim_take(&stream->is_free);
    stream->owner = pthread_self();
    stream->depth++;
}

static void unlock_stream(struct stream *stream) {
    if (--stream->depth) return;
    stream->owner = 0;
    sim_give(&stream->is_free);
}

static int get_from_stream(FILE *file);
static int scan_stream(FILE *file, const char *format, va_list arguments);

int fgetc(FILE *file) {
    if (!sim_is_plain_input(file)) return get_from_stream(file);
    lock_stream(standard_streams);
    int character = sim_next_character();
    unlock_stream(standard_streams);
    return character;
}

int getc(FILE *file) { return fgetc(file); }
int _IO_getc(FILE *file) { return fgetc(file); }
int getchar(void) { return fgetc(stdin); }

int vfscanf(FILE *file, const char *format, va_list arguments) {
    int fields = sim_is_plain_input(file) ? sim_count_fields(format) : 0;
    if (!fields) return scan_stream(file, format, arguments);
    lock_stream(standard_streams);
    int done = 0, failure = 0;
    for (; done < fields && !(failure = sim_field_fails(done)); done++)
        sim_fill_field(format, done, __builtin_va_arg(arguments, void *));
    unlock_stream(standard_streams);
    return failure == EOF ? EOF : done;
}

int vscanf(const char *format, va_list arguments) { return vfscanf(stdin, format, arguments); }

int fscanf(FILE *file, const char *format, ...) {
    va_list arguments;
    __builtin_va_start(arguments, format);
    return vfscanf(file, format, arguments);
}

int scanf(const char *format, ...) {
    va_list arguments;
    __builtin_va_start(arguments, format);
    return vfscanf(stdin, format, arguments);
}
