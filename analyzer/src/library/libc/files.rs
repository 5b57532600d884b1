//! Files, folders, descriptors, terminals and mapped memory.

use super::{IN, N, OUT, Row, SIGNAL_SET, TIME, does, reads, writes, writes_by};
use crate::library::Arg::{Anything, ReadDeep, Receive, Send};
use crate::library::{Extent, Returns};

/// The size of `struct stat`, which `struct statfs` and `struct statvfs` do not pass.
const STATUS: u32 = 144;
const FD_SET: u32 = 128;
const TERMIOS: u32 = 60;

pub const ROWS: &[Row] = &[
    (
        "close dup dup2 dup3 lseek lseek64 fsync fdatasync sync syncfs ftruncate ftruncate64 \
         fchdir fchmod fchown flock lockf lockf64 fpathconf fallocate posix_fallocate \
         posix_fallocate64 posix_fadvise posix_fadvise64 umask isatty closedir dirfd rewinddir \
         seekdir telldir eventfd epoll_create epoll_create1 inotify_init inotify_init1 \
         inotify_rm_watch grantpt unlockpt posix_openpt tcdrain tcflow tcflush tcsendbreak \
         tcgetpgrp tcsetpgrp __fdelt_chk __fdelt_warn",
        does(&[]),
    ),
    (
        "open open64 __open_2 __open64_2 creat creat64 access euidaccess chdir chroot chmod \
         chown lchown mkdir mkfifo mknod rmdir unlink remove truncate truncate64 pathconf \
         shm_open shm_unlink memfd_create ftok",
        does(&[IN]),
    ),
    (
        "openat openat64 __openat_2 __openat64_2 faccessat fchmodat fchownat mkdirat mkfifoat \
         unlinkat inotify_add_watch",
        does(&[N, IN]),
    ),
    ("link symlink rename", does(&[IN, IN])),
    ("linkat renameat renameat2", does(&[N, IN, N, IN])),
    ("symlinkat", does(&[IN, N, IN])),
    ("utime utimes", does(&[IN, reads(2 * TIME)])),
    ("futimens futimes", does(&[N, reads(2 * TIME)])),
    ("utimensat", does(&[N, IN, reads(2 * TIME)])),
    ("mkstemp mkstemp64 mkstemps mkostemp", does(&[OUT])),
    ("mkdtemp mktemp", does(&[OUT]).returns(Returns::Within(0))),
    (
        "read pread pread64 __read_chk __pread_chk __pread64_chk",
        does(&[N, Receive(Extent::Arg(2))]),
    ),
    ("write pwrite pwrite64", does(&[N, Send(Extent::Arg(2))])),
    // The bytes that come and go lie behind a second pointer.
    (
        "readv writev preadv pwritev preadv64 pwritev64",
        does(&[N, Anything]),
    ),
    ("sendfile sendfile64", does(&[N, N, writes(8)])),
    ("eventfd_read", does(&[N, Receive(Extent::Bytes(8))])),
    ("pipe pipe2", does(&[writes(8)])),
    // The largest that it takes is a `struct flock`.
    ("fcntl fcntl64", does(&[N, N, writes(32)])),
    ("ioctl", does(&[N, N]).rest(Anything)),
    (
        "stat stat64 lstat lstat64 statfs statfs64 statvfs statvfs64",
        does(&[IN, writes(STATUS)]),
    ),
    (
        "fstat fstat64 fstatfs fstatfs64 fstatvfs fstatvfs64",
        does(&[N, writes(STATUS)]),
    ),
    (
        "fstatat fstatat64 __xstat __xstat64 __lxstat __lxstat64",
        does(&[N, IN, writes(STATUS)]),
    ),
    ("__fxstat __fxstat64", does(&[N, N, writes(STATUS)])),
    ("__fxstatat __fxstatat64", does(&[N, N, IN, writes(STATUS)])),
    ("readlink __readlink_chk", does(&[IN, writes_by(2)])),
    ("readlinkat __readlinkat_chk", does(&[N, IN, writes_by(3)])),
    // They return their buffer, or new memory if they get none.
    (
        "getcwd __getcwd_chk ctermid",
        does(&[Anything]).returns(Returns::Anything),
    ),
    (
        "realpath __realpath_chk",
        does(&[IN, Anything]).returns(Returns::Anything),
    ),
    (
        "canonicalize_file_name",
        does(&[IN]).returns(Returns::Fresh),
    ),
    ("get_current_dir_name", does(&[]).returns(Returns::Fresh)),
    ("opendir", does(&[IN]).returns(Returns::Library)),
    (
        "fdopendir readdir readdir64",
        does(&[]).returns(Returns::Library),
    ),
    (
        "alphasort alphasort64 versionsort versionsort64",
        does(&[ReadDeep, ReadDeep]),
    ),
    ("poll __poll_chk", does(&[OUT])),
    (
        "ppoll __ppoll_chk",
        does(&[OUT, N, reads(TIME), reads(SIGNAL_SET)]),
    ),
    (
        "select",
        does(&[
            N,
            writes(FD_SET),
            writes(FD_SET),
            writes(FD_SET),
            writes(TIME),
        ]),
    ),
    (
        "pselect",
        does(&[
            N,
            writes(FD_SET),
            writes(FD_SET),
            writes(FD_SET),
            reads(TIME),
            reads(SIGNAL_SET),
        ]),
    ),
    // The kernel keeps the event's pointer, and hands it back.
    ("epoll_ctl", does(&[N, N, N, Send(Extent::Bytes(12))])),
    (
        "epoll_wait epoll_pwait",
        does(&[N, Receive(Extent::Open), N, N, reads(SIGNAL_SET)]),
    ),
    ("tcgetattr", does(&[N, writes(TERMIOS)])),
    ("tcsetattr", does(&[N, N, reads(TERMIOS)])),
    (
        "cfmakeraw cfsetispeed cfsetospeed cfsetspeed",
        does(&[writes(TERMIOS)]),
    ),
    ("cfgetispeed cfgetospeed", does(&[reads(TERMIOS)])),
    (
        "ttyname",
        does(&[]).hidden("ttyname").returns(Returns::HiddenState),
    ),
    (
        "ptsname",
        does(&[]).hidden("ptsname").returns(Returns::HiddenState),
    ),
    ("ttyname_r ptsname_r", does(&[N, writes_by(2)])),
    // Two mappings may be the same memory.
    (
        "mmap mmap64 mremap",
        does(&[Anything]).rest(Anything).returns(Returns::Anything),
    ),
    ("shmat", does(&[N, Anything]).returns(Returns::Anything)),
    ("munmap madvise posix_madvise", does(&[writes_by(1)])),
    ("shmdt", does(&[OUT])),
    (
        "mprotect msync mlock munlock mlockall munlockall shmget",
        does(&[]),
    ),
];
