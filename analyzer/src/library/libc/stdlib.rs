//! `stdlib.h`, apart from allocation and the ways to end the program.

use super::{IN, INT_OUT, N, OUT, Row, does, reads, writes, writes_by};
use crate::library::Arg::{Anything, Permute, Read, WritePointer};
use crate::library::{Arg, Callback, Extent, Returns};

/// A pointer that only the callback gets to use.
const HANDED_ON: Arg = reads(0);

pub const ROWS: &[Row] = &[
    ("abs labs llabs imaxabs", does(&[])),
    // A struct result goes through a hidden first argument.
    ("div ldiv lldiv imaxdiv", does(&[OUT])),
    ("atoi atol atoll atof a64l", does(&[IN])),
    (
        "strtol strtoll strtoul strtoull strtoq strtouq strtoimax strtoumax strtod strtof \
         strtold strtod_l wcstol wcstoll wcstoul wcstoull wcstod wcstof __isoc23_strtol \
         __isoc23_strtoll __isoc23_strtoul __isoc23_strtoull __isoc23_strtoimax \
         __isoc23_strtoumax __strtol_internal __strtoul_internal __strtoll_internal \
         __strtoull_internal __strtod_internal",
        does(&[IN, WritePointer(Returns::Within(0))]),
    ),
    // glibc locks the state of these.
    (
        "rand srand random srandom arc4random arc4random_uniform",
        does(&[]),
    ),
    ("rand_r", does(&[INT_OUT])),
    (
        "drand48 lrand48 mrand48 srand48",
        does(&[]).hidden("drand48"),
    ),
    (
        "erand48 nrand48 jrand48",
        does(&[writes(6)]).hidden("drand48"),
    ),
    ("getrandom getentropy arc4random_buf", does(&[writes_by(1)])),
    (
        "qsort",
        does(&[Permute(Extent::Product(1, 2))]).calls(Callback::During(3)),
    ),
    (
        "qsort_r",
        does(&[Permute(Extent::Product(1, 2)), N, N, N, HANDED_ON]).calls(Callback::During(3)),
    ),
    (
        "bsearch",
        does(&[HANDED_ON, Read(Extent::Product(2, 3))])
            .calls(Callback::During(4))
            .returns(Returns::Within(1)),
    ),
    (
        "getenv secure_getenv",
        does(&[IN]).returns(Returns::Library),
    ),
    ("setenv", does(&[IN, IN]).hidden("environ")),
    ("unsetenv", does(&[IN]).hidden("environ")),
    ("clearenv", does(&[]).hidden("environ")),
    ("putenv", does(&[Anything]).hidden("environ")),
    (
        "getopt __posix_getopt",
        does(&[N, Anything, IN]).hidden("getopt"),
    ),
    (
        "getopt_long getopt_long_only",
        does(&[N, Anything, IN, Anything, INT_OUT]).hidden("getopt"),
    ),
    ("system", does(&[IN])),
    ("getloadavg", does(&[OUT])),
    ("malloc_usable_size malloc_trim mallopt", does(&[])),
    ("dlopen", does(&[IN]).returns(Returns::Library)),
    ("dlsym", does(&[N, IN]).returns(Returns::Anything)),
    ("dlerror", does(&[]).returns(Returns::Library)),
    ("dlclose", does(&[])),
];
