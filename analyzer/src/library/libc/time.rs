//! Clocks, sleeping, timers and calendars.

use super::{IN, N, Row, TIME, does, reads, writes, writes_by};
use crate::library::Arg::Write;
use crate::library::{Extent, Returns};

/// The sizes of `time_t` and `struct tm`.
const SECONDS: u32 = 8;
const CALENDAR: u32 = 56;

pub const ROWS: &[Row] = &[
    (
        "sleep usleep clock difftime tzset timer_delete timer_getoverrun timerfd_create \
         ia32_rdtsc",
        does(&[]),
    ),
    ("time", does(&[writes(SECONDS)])),
    ("gettimeofday", does(&[writes(TIME), writes(8)])),
    ("settimeofday", does(&[reads(TIME), reads(8)])),
    ("timespec_get ftime", does(&[writes(TIME)])),
    ("times", does(&[Write(Extent::Words(4))])),
    ("clock_gettime clock_getres", does(&[N, writes(TIME)])),
    ("clock_settime", does(&[N, reads(TIME)])),
    ("nanosleep thrd_sleep", does(&[reads(TIME), writes(TIME)])),
    ("clock_nanosleep", does(&[N, N, reads(TIME), writes(TIME)])),
    (
        "getitimer timer_gettime timerfd_gettime",
        does(&[N, writes(2 * TIME)]),
    ),
    ("setitimer", does(&[N, reads(2 * TIME), writes(2 * TIME)])),
    (
        "timer_settime timerfd_settime",
        does(&[N, N, reads(2 * TIME), writes(2 * TIME)]),
    ),
    // All four may overwrite one another's result.
    (
        "localtime gmtime ctime",
        does(&[reads(SECONDS)])
            .hidden("localtime")
            .returns(Returns::HiddenState),
    ),
    (
        "asctime",
        does(&[reads(CALENDAR)])
            .hidden("localtime")
            .returns(Returns::HiddenState),
    ),
    (
        "localtime_r gmtime_r",
        does(&[reads(SECONDS), writes(CALENDAR)]).returns(Returns::Within(1)),
    ),
    (
        "ctime_r",
        does(&[reads(SECONDS), writes(26)]).returns(Returns::Within(1)),
    ),
    (
        "asctime_r",
        does(&[reads(CALENDAR), writes(26)]).returns(Returns::Within(1)),
    ),
    ("mktime timegm timelocal", does(&[writes(CALENDAR)])),
    ("strftime", does(&[writes_by(1), N, IN, reads(CALENDAR)])),
    (
        "strptime",
        does(&[IN, IN, writes(CALENDAR)]).returns(Returns::Within(0)),
    ),
];
