//! Where the table is right although a check objects, and why.

use super::Fault::{self, *};
use super::{Finding, declarations, headers, manual};
use crate::ir::DataModel;
use crate::library::table::HEADERS;

/// A fault, the reason why it is none, and the functions. An excuse for one argument of a
/// function gives its number, from 0, after a `/`.
const EXCUSES: &[(Fault, &str, &str)] = &[
    (
        UnusedPointer,
        "it only names pages, or a place for them",
        "mincore/0 mlock/0 mlock2/0 munlock/0 mprotect/0 pkey_mprotect/0 msync/0 posix_madvise/0 \
         mmap/0 mmap64/0 shmat/1",
    ),
    (
        UnusedPointer,
        "the kernel knows the timer, and glibc reads what never changes",
        "timer_delete/0 timer_getoverrun/0 timer_gettime/0 timer_settime/0",
    ),
    (
        UnusedPointer,
        "it reads the allocator's header, which lies before the block",
        "malloc_usable_size/0",
    ),
    (
        UnusedPointer,
        "creating a thread with such attributes is unmodelled",
        "pthread_attr_setstack/1 pthread_attr_setstackaddr/1",
    ),
    (UnusedPointer, "glibc ignores it", "regerror/1"),
    (UnusedPointer, "it is only returned", "catgets/3"),
    (
        WritesConst,
        "GNU's reorders the arguments",
        "getopt/1 getopt_long/1 getopt_long_only/1",
    ),
    (WritesConst, "it takes the memory away", "shmdt/0"),
    (
        NotWritten,
        "the declaration lacks a `const`",
        "__cmsg_nxthdr/0 __cmsg_nxthdr/1 epoll_ctl/3 lcong48/0 lcong48_r/0 seed48/0 seed48_r/0 \
         lfind/2 longjmp/0 _longjmp/0 siglongjmp/0 mount_setattr/3 \
         open_by_handle_at/1 pidfd_send_signal/2 semop/1 semtimedop/1 timer_create/1 \
         pthread_mutexattr_getrobust_np/0",
    ),
    (
        NotWritten,
        "it points to a pointer to `const`",
        "alphasort/0 alphasort/1 alphasort64/0 alphasort64/1 \
         versionsort/0 versionsort/1 versionsort64/0 versionsort64/1",
    ),
    (NotWritten, "only the neighbours change", "remque/0"),
    (NeverNull, "only `lfind` fails", "lsearch"),
    (
        NeverNull,
        "the operation returns what the key holds",
        "pthread_getspecific",
    ),
    (
        NoUnlockedState,
        "they only read, so they race with a call that writes",
        "__fbufsize __fpending tfind twalk twalk_r",
    ),
    (
        NoUnlockedState,
        "turning the lock off is unmodelled",
        "__fsetlocking",
    ),
    (
        NoUnlockedState,
        "the engines run the exit handlers in each thread that calls it",
        "exit",
    ),
    (
        NoUnlockedState,
        "since glibc 2.32 each thread has its own buffer",
        "strerror strsignal",
    ),
    (
        NoUnlockedState,
        "glibc takes a lock",
        "readdir perror mallinfo mallinfo2",
    ),
];

/// Functions that the headers of the reference glibc do not declare.
const OF_OTHER_VERSIONS: &[(&str, &str)] = &[
    (
        "older headers, which preprocessed programs bring along",
        "_IO_feof _IO_ferror _IO_getc _IO_putc __xstat __xstat64 __lxstat __lxstat64 __fxstat \
         __fxstat64 __fxstatat __fxstatat64 __xmknod __xmknodat __strdup __strndup stime \
         __strtod_internal __strtof_internal __strtold_internal __strtol_internal \
         __strtoll_internal __strtoul_internal __strtoull_internal __wcstol_internal \
         __wcstoll_internal __wcstoul_internal __wcstoull_internal",
    ),
    (
        "glibc 2.38, which also has the `__isoc23_` forms",
        "strlcpy strlcat wcslcpy wcslcat __strlcpy_chk __strlcat_chk",
    ),
    (
        "macros and built-in functions, or other feature macros",
        "sigsetjmp __sysconf __getpagesize __gets_chk __posix_getopt __mempcpy_chk __stpcpy_chk \
         __stpncpy_chk __strcat_chk __strcpy_chk __strncat_chk __strncpy_chk __sigsetjmp_cancel",
    ),
];

/// Each excused function or argument, with its fault.
fn all() -> impl Iterator<Item = (Fault, &'static str)> {
    let names =
        |&(fault, _, names): &(_, _, &'static str)| names.split(' ').map(move |name| (fault, name));
    EXCUSES.iter().flat_map(names)
}

fn applies((fault, name): (Fault, &str), finding: &Finding) -> bool {
    let (function, detail) = name.split_once('/').unwrap_or((name, &finding.detail));
    (fault, function, detail) == (finding.fault, &finding.function, &finding.detail)
}

pub fn covers(finding: &Finding) -> bool {
    all().any(|excuse| applies(excuse, finding))
}

pub fn is_of_another_version(name: &str) -> bool {
    let mut names = OF_OTHER_VERSIONS.iter().flat_map(|row| row.1.split(' '));
    name.starts_with("__isoc23_") || names.any(|other| other == name)
}

#[test]
#[ignore = "needs manpages-dev and glibc-doc"]
fn second_tier_every_excuse_is_needed() {
    let mut findings = declarations::findings(HEADERS, DataModel::Lp64);
    findings.append(&mut manual::findings());
    let is_needed = |excuse| findings.iter().any(|finding| applies(excuse, finding));
    let needless = Vec::from_iter(all().filter(|&excuse| !is_needed(excuse)));
    headers::assert_none_on_reference_glibc("needless excuses", needless);
}
