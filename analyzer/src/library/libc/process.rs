//! Processes, users, limits and signals.

use super::{IN, INT_OUT, N, OUT, Row, SIGNAL_SET, TIME, does, reads, writes, writes_by};
use crate::library::Arg::{Anything, ReadDeep, Receive, Send, WritePointer};
use crate::library::{Callback, Extent, Returns};

/// The sizes of `struct rusage`, `struct sigaction` and `siginfo_t`.
const USAGE: u32 = 144;
const SIGACTION: u32 = 152;
const SIGINFO: u32 = 128;

pub const ROWS: &[Row] = &[
    (
        "fork daemon getpid getppid gettid getuid geteuid getgid getegid getpgid getpgrp getsid \
         setuid seteuid setreuid setresuid setgid setegid setregid setresgid setpgid setpgrp \
         setsid nice getpriority setpriority sysconf getpagesize getdtablesize get_nprocs \
         get_nprocs_conf gethostid kill killpg raise alarm ualarm pause siginterrupt \
         __libc_current_sigrtmin __libc_current_sigrtmax",
        does(&[]),
    ),
    (
        "execl execle execlp execv execve execvp execvpe",
        does(&[]).rest(ReadDeep),
    ),
    ("wait", does(&[INT_OUT])),
    ("waitpid", does(&[N, INT_OUT])),
    ("wait3", does(&[INT_OUT, N, writes(USAGE)])),
    ("wait4", does(&[N, INT_OUT, N, writes(USAGE)])),
    ("waitid", does(&[N, N, writes(SIGINFO)])),
    ("getrusage", does(&[N, writes(USAGE)])),
    ("getrlimit getrlimit64", does(&[N, writes(16)])),
    ("setrlimit setrlimit64", does(&[N, reads(16)])),
    ("uname sysinfo", does(&[OUT])),
    ("getgroups", does(&[N, OUT])),
    ("setgroups", does(&[N, IN])),
    ("initgroups", does(&[IN])),
    ("prctl ptrace", does(&[N]).rest(Anything)),
    (
        "getlogin",
        does(&[]).hidden("getlogin").returns(Returns::HiddenState),
    ),
    ("getlogin_r", does(&[writes_by(1)])),
    (
        "getpwnam",
        does(&[IN]).hidden("getpwnam").returns(Returns::HiddenState),
    ),
    (
        "getpwuid",
        does(&[]).hidden("getpwuid").returns(Returns::HiddenState),
    ),
    (
        "getgrnam",
        does(&[IN]).hidden("getgrnam").returns(Returns::HiddenState),
    ),
    (
        "getgrgid",
        does(&[]).hidden("getgrgid").returns(Returns::HiddenState),
    ),
    // The entry points into the buffer.
    (
        "getpwnam_r getpwuid_r getgrnam_r getgrgid_r",
        does(&[IN, Anything, Anything, N, WritePointer(Returns::Within(1))]),
    ),
    // They hand back the handler that they were given before.
    (
        "signal bsd_signal sysv_signal __sysv_signal sigset",
        does(&[N, Anything])
            .calls(Callback::Later(1))
            .returns(Returns::Anything),
    ),
    (
        "sigaction",
        does(&[
            N,
            Send(Extent::Bytes(SIGACTION)),
            Receive(Extent::Bytes(SIGACTION)),
        ])
        .calls(Callback::Later(1)),
    ),
    (
        "sigemptyset sigfillset sigaddset sigdelset sigpending",
        does(&[writes(SIGNAL_SET)]),
    ),
    ("sigismember sigsuspend", does(&[reads(SIGNAL_SET)])),
    (
        "sigprocmask pthread_sigmask",
        does(&[N, reads(SIGNAL_SET), writes(SIGNAL_SET)]),
    ),
    ("signalfd", does(&[N, reads(SIGNAL_SET)])),
    ("sigwait", does(&[reads(SIGNAL_SET), INT_OUT])),
    (
        "sigwaitinfo sigtimedwait",
        does(&[
            reads(SIGNAL_SET),
            Receive(Extent::Bytes(SIGINFO)),
            reads(TIME),
        ]),
    ),
    (
        "sigqueue pthread_sigqueue",
        does(&[N, N, Send(Extent::Words(1))]),
    ),
    ("sigaltstack", does(&[Anything, Anything])),
    ("backtrace", does(&[OUT])),
    ("backtrace_symbols_fd", does(&[IN])),
];
