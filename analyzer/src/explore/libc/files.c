// The file system: a list of absolute paths. It starts with a few devices and directories, and with
// the files of the test input. It has no symbolic links, and everything is permitted.

struct entry {
    struct entry *next;
    char *path;
    struct node *node;
};

static struct entry *entries;
static char *working_directory = "/home/user";
static int creation_mask = 022;

enum { AT_FDCWD = -100, AT_REMOVEDIR = 0x200 };

static int is_within(const char *path, const char *directory) {
    size_t length = directory[1] ? strlen(directory) : 0;
    return !strncmp(path, directory, length) && path[length] == '/' && path[length + 1];
}

// The path without `.`, `..` and repeated slashes.
static char *absolute(const char *directory, const char *path) {
    char *result = sim_new(strlen(directory) + strlen(path) + 3);
    size_t end = *path == '/' || !directory[1] ? 0 : strlen(strcpy(result, directory));
    for (size_t length; (length = strcspn(path += strspn(path, "/"), "/")); path += length) {
        if (length == 2 && !strncmp(path, "..", 2)) {
            while (end > 0 && result[--end] != '/') {}
        } else if (length > 1 || *path != '.') {
            result[end++] = '/';
            memcpy(result + end, path, length);
            end += length;
        }
    }
    if (!end) result[end++] = '/';
    result[end] = 0;
    return result;
}

static char *parent_of(const char *path) { return absolute(path, ".."); }

// An entry with no node records that nothing is there.
static struct entry *entry_at(const char *path) {
    struct entry *entry = entries;
    while (entry && strcmp(entry->path, path)) entry = entry->next;
    return entry;
}

static struct node *node_at(const char *path) {
    struct entry *entry = entry_at(path);
    return entry ? entry->node : 0;
}

static struct node *set_node(char *path, struct node *node) {
    struct entry *entry = entry_at(path);
    if (!entry) {
        entry = sim_new(sizeof *entry);
        *entry = (struct entry){entries, path};
        entries = entry;
    }
    if (entry->node) entry->node->links--;
    if (node) node->links++;
    return entry->node = node;
}

static struct node *add_with_parents(char *path, enum kind kind) {
    if (path[1] && !node_at(parent_of(path))) add_with_parents(parent_of(path), DIRECTORY);
    return set_node(path, new_node(kind, kind == DIRECTORY ? 0755 : 0644));
}

// `sim_files` has for each file its path and its size in decimal as strings, and then its bytes.
static void mount(void) {
    add_with_parents(working_directory, DIRECTORY);
    add_with_parents("/tmp", DIRECTORY);
    add_with_parents("/dev/null", NULL_DEVICE);
    add_with_parents("/dev/zero", ZERO_DEVICE);
    add_with_parents("/dev/random", RANDOM_DEVICE);
    add_with_parents("/dev/urandom", RANDOM_DEVICE);
    for (char *next = (char *)sim_files; *next;) {
        struct node *node = add_with_parents(absolute(working_directory, next), REGULAR);
        offset size = strtoul(next + strlen(next) + 1, &next, 10);
        node->content = (struct bytes){next + 1, size};
        next += 1 + size;
    }
}

// Whether each name before a slash in the path is that of a directory.
static int check_directories(const char *directory, char *path) {
    for (char *slash = path; (slash = strchr(slash + 1, '/'));) {
        *slash = 0;
        struct node *node = node_at(absolute(directory, path));
        *slash = '/';
        if (node && node->kind != DIRECTORY) return -ENOTDIR;
        if (!node && slash[strspn(slash, "/")]) return -ENOENT;
    }
    return 0;
}

// Begins a call on a path. Finds its absolute form, and returns an error if its directory is
// missing.
static int begin_with_path(int directory_fd, const char *name, char **result) {
    char *path = copy_of(name, strlen(name));
    enter();
    if (!entries) mount();
    const char *directory = working_directory;
    if (directory_fd != AT_FDCWD && *path != '/') {
        struct file *file = file_at(directory_fd);
        if (!file || file->kind != DIRECTORY) return file ? -ENOTDIR : -EBADF;
        directory = file->path;
    }
    *result = absolute(directory, path);
    return *path ? check_directories(directory, path) : -ENOENT;
}

// With no test input, a file that the program asks for in its working directory may be there.
static void invent_file(char *path) {
    static const char text[] = "3\n2 1\n4 5\nalpha beta\n";
    static int count;
    if (entry_at(path) || strcmp(parent_of(path), "/home/user") || count++ >= 8) return;
    struct node *node = set_node(path, sim_invent(2) ? new_node(REGULAR, 0644) : 0);
    if (!node) return;
    node->content = (struct bytes){(char *)text, sizeof text - 1};
    sim_tell("finds a file there, with the lines `3`, `2 1`, `4 5` and `alpha beta`");
}

// Begins a call on something that must exist.
static int begin_with_node(int directory_fd, const char *path, char **full, struct node **node) {
    int error = begin_with_path(directory_fd, path, full);
    if (error) return error;
    invent_file(*full);
    return (*node = node_at(*full)) ? 0 : -ENOENT;
}

int openat(int directory_fd, const char *name, int flags, int mode) {
    if (flags & (O_PATH | O_TMPFILE)) sim_unmodelled("`O_PATH` or `O_TMPFILE`");
    heed_cancellation();
    char *path;
    int error = begin_with_path(directory_fd, name, &path);
    if (error) return finish(error);
    if (!strncmp(path, "/dev/std", 8))
        sim_unmodelled("a standard stream that is opened by its name");
    if (!(flags & O_CREAT)) invent_file(path);
    struct node *node = node_at(path);
    if (!node && !(flags & O_CREAT)) return finish(-ENOENT);
    if (node && flags & O_CREAT && flags & O_EXCL) return finish(-EEXIST);
    if (!node) node = set_node(path, new_node(REGULAR, mode & 0777 & ~creation_mask));
    if (node->kind == DIRECTORY && flags & (O_ACCMODE | O_CREAT)) return finish(-EISDIR);
    if (node->kind != DIRECTORY && flags & O_DIRECTORY) return finish(-ENOTDIR);
    if (flags & O_TRUNC) node->content.size = 0;
    struct file *file = new_file(node->kind, flags);
    file->node = node;
    file->path = path;
    return finish(assign(file, 0, flags));
}

int open(const char *path, int flags, int mode) { return openat(AT_FDCWD, path, flags, mode); }
int creat(const char *path, int mode) { return open(path, O_WRONLY | O_CREAT | O_TRUNC, mode); }

int faccessat(int directory_fd, const char *name, int wanted, int flags) {
    char *path;
    struct node *node;
    int error = begin_with_node(directory_fd, name, &path, &node);
    return finish(error ? error : wanted & ~(node->mode >> 6) & 7 ? -EACCES : 0);
}

int access(const char *path, int wanted) { return faccessat(AT_FDCWD, path, wanted, 0); }

int chmod(const char *name, int mode) {
    char *path;
    struct node *node;
    int error = begin_with_node(AT_FDCWD, name, &path, &node);
    if (!error) node->mode = mode & 07777;
    return finish(error);
}

int fchmod(int fd, int mode) {
    enter();
    struct file *file = file_at(fd);
    if (file && file->node) file->node->mode = mode & 07777;
    return finish(file ? 0 : -EBADF);
}

int fchown(int fd, int user, int group) {
    if (fcntl(fd, F_GETFD, 0) < 0) return -1;
    return (user == -1 || user == USER_ID) && (group == -1 || group == USER_ID) ? 0 : fail(EPERM);
}

int truncate(const char *path, offset size) {
    int fd = open(path, O_WRONLY, 0), result = fd < 0 ? -1 : ftruncate(fd, size);
    if (fd >= 0) close(fd);
    return result;
}

int umask(int mask) {
    enter();
    int previous = creation_mask;
    creation_mask = mask & 0777;
    return finish(previous);
}

ssize_t readlink(const char *path, char *target, size_t room) {
    return access(path, 0) ? -1 : fail(EINVAL);
}

int mkdirat(int directory_fd, const char *name, int mode) {
    char *path;
    int error = begin_with_path(directory_fd, name, &path);
    if (error || node_at(path)) return finish(error ? error : -EEXIST);
    set_node(path, new_node(DIRECTORY, mode & 0777 & ~creation_mask));
    return finish(0);
}

int mkdir(const char *path, int mode) { return mkdirat(AT_FDCWD, path, mode); }

static int has_children(const char *directory) {
    for (struct entry *entry = entries; entry; entry = entry->next)
        if (entry->node && is_within(entry->path, directory)) return 1;
    return 0;
}

int unlinkat(int directory_fd, const char *name, int flags) {
    char *path;
    int error = begin_with_path(directory_fd, name, &path);
    struct node *node = error ? 0 : node_at(path);
    if (!node) return finish(error ? error : -ENOENT);
    if (node->kind == DIRECTORY && !(flags & AT_REMOVEDIR)) return finish(-EISDIR);
    if (node->kind != DIRECTORY && flags & AT_REMOVEDIR) return finish(-ENOTDIR);
    if (has_children(path)) return finish(-ENOTEMPTY);
    set_node(path, 0);
    return finish(0);
}

int unlink(const char *path) { return unlinkat(AT_FDCWD, path, 0); }
int rmdir(const char *path) { return unlinkat(AT_FDCWD, path, AT_REMOVEDIR); }
int remove(const char *path) {
    return !unlink(path) ? 0 : *__errno_location() == EISDIR ? rmdir(path) : -1;
}

int rename(const char *old_name, const char *new_name) {
    char *old_path, *new_path;
    if (finish(begin_with_path(AT_FDCWD, old_name, &old_path))) return -1;
    int error = begin_with_path(AT_FDCWD, new_name, &new_path);
    struct node *node = node_at(old_path), *replaced = error ? 0 : node_at(new_path);
    if (error || !node) return finish(error ? error : -ENOENT);
    if (node->kind == DIRECTORY) sim_unmodelled("a directory that is renamed");
    if (replaced && replaced->kind == DIRECTORY) return finish(-EISDIR);
    set_node(old_path, 0);
    set_node(new_path, node);
    return finish(0);
}

int chdir(const char *name) {
    char *path;
    struct node *node;
    int error = begin_with_node(AT_FDCWD, name, &path, &node);
    if (!error && node->kind != DIRECTORY) error = -ENOTDIR;
    if (!error) working_directory = path;
    return finish(error);
}

char *realpath(const char *name, char *target) {
    char *path;
    struct node *node;
    if (finish(begin_with_node(AT_FDCWD, name, &path, &node))) return 0;
    return target ? strcpy(target, path) : strdup(path);
}

char *getcwd(char *target, size_t room) {
    enter();
    char *path = working_directory;
    leave();
    if (!target && !room) return strdup(path);
    if (room <= strlen(path)) return fail_null(room ? ERANGE : EINVAL);
    if (!target) target = malloc(room);
    return target ? strcpy(target, path) : 0;
}

// Replaces the `XXXXXX` that ends a template by letters that no earlier call gave.
static int fill_template(char *template) {
    static int count;
    size_t length = strlen(template);
    if (length < 6 || strcmp(template + length - 6, "XXXXXX")) return fail(EINVAL);
    enter();
    int number = ++count;
    leave();
    snprintf(template + length - 6, 7, "t%05d", number % 100000);
    return 0;
}

int mkstemp(char *template) {
    return fill_template(template) ? -1 : open(template, O_RDWR | O_CREAT | O_EXCL, 0600);
}
char *mkdtemp(char *template) {
    return fill_template(template) || mkdir(template, 0700) ? 0 : template;
}

struct stat {
    unsigned long device, inode, links;
    unsigned mode, user, group, padding;
    unsigned long special_device;
    long size, block_size, blocks;
    struct timespec times[3];
    long reserved[3];
};

// The `d_type` of a directory entry. Shifted by 12 bits, it is the type in a mode.
static int type_number(enum kind kind) {
    switch (kind) {
    case REGULAR: return 8;
    case DIRECTORY: return 4;
    case NULL_DEVICE ... RANDOM_DEVICE: return 2;
    case INVENTED_INPUT ... PIPE: return 1;
    case SOCKET: return 12;
    default: return 0;
    }
}

static int finish_status(enum kind kind, struct node *node, struct stat *status) {
    require_lp64();
    struct stat found = {1, 0, 1, type_number(kind) << 12, USER_ID, USER_ID, .block_size = 4096};
    found.mode |= node ? node->mode : 0600;
    if (node) {
        found.inode = node->number;
        found.links = node->links + (kind == DIRECTORY);
        found.size = kind == DIRECTORY ? 4096 : node->content.size;
        found.blocks = (found.size + 4095) / 4096 * 8;
    }
    leave();
    *status = found;
    return 0;
}

int fstatat(int directory_fd, const char *name, struct stat *status, int flags) {
    char *path;
    struct node *node;
    int error = begin_with_node(directory_fd, name, &path, &node);
    return error ? finish(error) : finish_status(node->kind, node, status);
}

int fstat(int fd, struct stat *status) {
    enter();
    struct file *file = file_at(fd);
    return file ? finish_status(file->kind, file->node, status) : finish(-EBADF);
}

int stat(const char *path, struct stat *status) { return fstatat(AT_FDCWD, path, status, 0); }
int lstat(const char *path, struct stat *status) { return stat(path, status); }

// What the headers called before glibc 2.33.
int __xstat(int version, const char *path, struct stat *status) { return stat(path, status); }
int __lxstat(int version, const char *path, struct stat *status) { return stat(path, status); }
int __fxstat(int version, int fd, struct stat *status) { return fstat(fd, status); }

struct dirent {
    unsigned long inode;
    long position;
    unsigned short size;
    unsigned char type;
    char name[256];
};

// A `DIR` is heap memory with one entry, which each `readdir` overwrites.
typedef struct {
    struct listing *listing;
    struct dirent entry;
} DIR;
struct listing {
    int fd, dots;
    struct entry *next;
};

void rewinddir(DIR *directory) {
    struct listing *listing = directory->listing;
    enter();
    listing->dots = 0;
    listing->next = entries;
    leave();
}

DIR *opendir(const char *path) {
    require_lp64();
    int fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC, 0);
    DIR *directory = fd < 0 ? 0 : malloc(sizeof *directory);
    if (!directory) return fd < 0 ? 0 : (close(fd), fail_null(ENOMEM));
    directory->listing = sim_new(sizeof *directory->listing);
    directory->listing->fd = fd;
    rewinddir(directory);
    return directory;
}

struct dirent *readdir(DIR *directory) {
    struct listing *listing = directory->listing;
    enter();
    char *path = file_at(listing->fd)->path, *name = listing->dots++ ? ".." : ".";
    struct node *node = node_at(absolute(path, name));
    if (listing->dots > 2) {
        struct entry *entry = listing->next;
        while (entry && !(entry->node && entry->path[1] && !strcmp(parent_of(entry->path), path)))
            entry = entry->next;
        listing->next = entry ? entry->next : 0;
        node = entry ? entry->node : 0;
        if (entry) name = basename(entry->path);
    }
    leave();
    if (!node) return 0;
    directory->entry.inode = node->number;
    directory->entry.type = type_number(node->kind);
    strcpy(directory->entry.name, name);
    return &directory->entry;
}

int dirfd(DIR *directory) { return directory->listing->fd; }

int closedir(DIR *directory) {
    int fd = dirfd(directory);
    free(directory);
    return close(fd);
}

enum {
    PROT_WRITE = 2,
    MAP_SHARED = 1,
    MAP_PRIVATE = 2,
    MAP_FIXED = 0x10,
    MAP_ANONYMOUS = 0x20,
    MAP_HUGETLB = 0x40000
};
enum { MADV_DONTNEED = 4, MADV_REMOVE = 9 };

// A mapping of a file is a copy, so later writes to the file do not show in it.
void *mmap(void *address, size_t size, int protection, int flags, int fd, offset start) {
    if (flags & MAP_FIXED) sim_unmodelled("a mapping at a fixed address");
    if (!size || !(flags & (MAP_SHARED | MAP_PRIVATE)) || start % PAGE_SIZE)
        return (void *)(long)fail(EINVAL);
    if (flags & MAP_HUGETLB) return (void *)(long)fail(ENOMEM);
    if (!(flags & MAP_ANONYMOUS)) {
        int mode = fcntl(fd, F_GETFL, 0);
        if (mode < 0) return (void *)-1;
        if (flags & MAP_SHARED && (mode & O_ACCMODE) != O_RDONLY)
            sim_unmodelled("a shared mapping of a file that can be written");
        if (flags & MAP_SHARED && protection & PROT_WRITE) return (void *)(long)fail(EACCES);
    }
    void *memory = sim_map(size);
    if (!memory) return (void *)-1;
    if (!(flags & MAP_ANONYMOUS) && pread(fd, memory, size, start) < 0)
        sim_unmodelled("a mapping of something that is not a file");
    sim_protect(memory, size, protection);
    return memory;
}

int munmap(void *start, size_t size) { return sim_unmap(start, size) ? fail(EINVAL) : 0; }

int madvise(void *start, size_t size, int advice) {
    if (advice == MADV_DONTNEED || advice == MADV_REMOVE)
        memset(start, 0, (size + PAGE_SIZE - 1) / PAGE_SIZE * PAGE_SIZE);
    return 0;
}

int mprotect(void *start, size_t size, int protection) {
    return sim_protect(start, size, protection) ? fail(EINVAL) : 0;
}

int msync(void *start, size_t size, int flags) {
    enter_cancellable();
    return finish(0);
}

int posix_madvise(void *start, size_t size, int advice) { return 0; }
int mlock(const void *start, size_t size) { return 0; }
int munlock(const void *start, size_t size) { return 0; }
int mlockall(int flags) { return 0; }
