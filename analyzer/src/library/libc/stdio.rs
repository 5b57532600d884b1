//! `stdio.h` and logging. A `FILE` has its own lock, except in the `_unlocked` functions.

use super::{IN, N, OUT, Row, WORD_OUT, does, reads, writes, writes_by};
use crate::library::Arg::{Anything, PrintFormat, ReadDeep, Receive, Send, WritePointer};
use crate::library::{Extent, Returns};

const UNLOCKED: &str = "unlocked stdio";

pub const ROWS: &[Row] = &[
    (
        "fopen fopen64 freopen freopen64 popen",
        does(&[IN, IN]).returns(Returns::Library),
    ),
    ("fdopen", does(&[N, IN]).returns(Returns::Library)),
    ("tmpfile tmpfile64", does(&[]).returns(Returns::Library)),
    (
        "fclose pclose fflush feof ferror clearerr fileno fseek fseeko fseeko64 ftell ftello \
         ftello64 rewind setlinebuf fgetc getc getchar ungetc fputc putc putchar _IO_getc \
         _IO_putc fgetwc getwc getwchar fputwc putwc putwchar fwide flockfile ftrylockfile \
         funlockfile fileno_unlocked feof_unlocked ferror_unlocked closelog setlogmask",
        does(&[]),
    ),
    ("puts fputs fputws perror", does(&[IN])),
    ("psignal", does(&[N, IN])),
    ("fgets", does(&[writes_by(1)]).returns(Returns::Within(0))),
    (
        "__fgets_chk",
        does(&[writes_by(2)]).returns(Returns::Within(0)),
    ),
    ("gets fgetws", does(&[OUT]).returns(Returns::Within(0))),
    ("fread", does(&[Receive(Extent::Product(1, 2))])),
    ("__fread_chk", does(&[Receive(Extent::Product(2, 3))])),
    ("fwrite", does(&[Send(Extent::Product(1, 2))])),
    ("fgetpos fgetpos64", does(&[N, writes(16)])),
    ("fsetpos fsetpos64", does(&[N, reads(16)])),
    ("getline getdelim __getdelim", does(&[Anything, WORD_OUT])),
    // The stream keeps the buffer, and `syslog` the name.
    ("setvbuf setbuf setbuffer", does(&[N, Anything])),
    ("openlog", does(&[Anything])),
    (
        "getc_unlocked getchar_unlocked fgetc_unlocked putc_unlocked putchar_unlocked \
         fputc_unlocked fflush_unlocked clearerr_unlocked __uflow __overflow",
        does(&[]).hidden(UNLOCKED),
    ),
    ("fputs_unlocked", does(&[IN]).hidden(UNLOCKED)),
    (
        "fgets_unlocked",
        does(&[writes_by(1)])
            .hidden(UNLOCKED)
            .returns(Returns::Within(0)),
    ),
    (
        "fread_unlocked",
        does(&[Receive(Extent::Product(1, 2))]).hidden(UNLOCKED),
    ),
    (
        "fwrite_unlocked",
        does(&[Send(Extent::Product(1, 2))]).hidden(UNLOCKED),
    ),
    ("printf warn warnx", does(&[PrintFormat])),
    (
        "fprintf dprintf syslog __printf_chk",
        does(&[N, PrintFormat]),
    ),
    (
        "__fprintf_chk __dprintf_chk __syslog_chk",
        does(&[N, N, PrintFormat]),
    ),
    ("sprintf", does(&[OUT, PrintFormat])),
    ("__sprintf_chk", does(&[OUT, N, N, PrintFormat])),
    ("snprintf", does(&[writes_by(1), N, PrintFormat])),
    (
        "__snprintf_chk",
        does(&[writes_by(1), N, N, N, PrintFormat]),
    ),
    (
        "asprintf __asprintf",
        does(&[WritePointer(Returns::Fresh), PrintFormat]),
    ),
    (
        "__asprintf_chk",
        does(&[WritePointer(Returns::Fresh), N, PrintFormat]),
    ),
    // The format of these is wide, or their arguments are in a `va_list`.
    (
        "wprintf vprintf vwprintf vwarn vwarnx",
        does(&[IN]).rest(ReadDeep),
    ),
    (
        "fwprintf vfprintf vfwprintf vdprintf vsyslog __vprintf_chk",
        does(&[N, IN]).rest(ReadDeep),
    ),
    (
        "__vfprintf_chk __vdprintf_chk __vsyslog_chk",
        does(&[N, N, IN, ReadDeep]),
    ),
    ("vsprintf", does(&[OUT, IN, ReadDeep])),
    ("__vsprintf_chk", does(&[OUT, N, N, IN, ReadDeep])),
    ("vsnprintf", does(&[writes_by(1), N, IN, ReadDeep])),
    (
        "__vsnprintf_chk",
        does(&[writes_by(1), N, N, N, IN, ReadDeep]),
    ),
    ("swprintf vswprintf", does(&[OUT, N, IN]).rest(ReadDeep)),
    (
        "__swprintf_chk __vswprintf_chk",
        does(&[OUT, N, N, N, IN]).rest(ReadDeep),
    ),
    (
        "vasprintf",
        does(&[WritePointer(Returns::Fresh), IN, ReadDeep]),
    ),
    (
        "__vasprintf_chk",
        does(&[WritePointer(Returns::Fresh), N, IN, ReadDeep]),
    ),
    (
        "scanf wscanf __isoc99_scanf __isoc23_scanf",
        does(&[IN]).rest(Receive(Extent::Open)),
    ),
    (
        "fscanf fwscanf __isoc99_fscanf __isoc23_fscanf",
        does(&[N, IN]).rest(Receive(Extent::Open)),
    ),
    (
        "sscanf swscanf __isoc99_sscanf __isoc23_sscanf",
        does(&[IN, IN]).rest(Receive(Extent::Open)),
    ),
    (
        "vscanf __isoc99_vscanf __isoc23_vscanf",
        does(&[IN, Anything]),
    ),
    (
        "vfscanf __isoc99_vfscanf __isoc23_vfscanf",
        does(&[N, IN, Anything]),
    ),
    (
        "vsscanf __isoc99_vsscanf __isoc23_vsscanf",
        does(&[IN, IN, Anything]),
    ),
];
