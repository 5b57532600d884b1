//! The thread functions that neither start, end nor synchronise anything.

use super::{IN, INT_OUT, N, Row, WORD_OUT, does, reads, reads_by, writes, writes_by};
use crate::library::Arg::{Anything, WritePointer};
use crate::library::Returns;

/// The size of `pthread_attr_t`.
const ATTRIBUTES: u32 = 56;

pub const ROWS: &[Row] = &[
    (
        "pthread_equal thrd_equal pthread_key_delete tss_delete pthread_kill pthread_testcancel \
         pthread_mutex_consistent pthread_setconcurrency pthread_getconcurrency \
         pthread_setschedprio sched_getcpu sched_getscheduler sched_get_priority_max \
         sched_get_priority_min ia32_pause",
        does(&[]),
    ),
    (
        "pthread_setcancelstate pthread_setcanceltype pthread_getcpuclockid sem_getvalue \
         sched_getparam",
        does(&[N, INT_OUT]),
    ),
    (
        "pthread_attr_init pthread_attr_destroy pthread_attr_setdetachstate \
         pthread_attr_setguardsize pthread_attr_setinheritsched pthread_attr_setschedpolicy \
         pthread_attr_setscope pthread_attr_setstacksize",
        does(&[writes(ATTRIBUTES)]),
    ),
    (
        "pthread_attr_setschedparam",
        does(&[writes(ATTRIBUTES), reads(4)]),
    ),
    (
        "pthread_attr_setaffinity_np",
        does(&[writes(ATTRIBUTES), N, reads_by(1)]),
    ),
    (
        "pthread_attr_setstack",
        does(&[writes(ATTRIBUTES), Anything]),
    ),
    (
        "pthread_attr_getdetachstate pthread_attr_getinheritsched pthread_attr_getschedparam \
         pthread_attr_getschedpolicy pthread_attr_getscope",
        does(&[reads(ATTRIBUTES), INT_OUT]),
    ),
    (
        "pthread_attr_getguardsize pthread_attr_getstacksize",
        does(&[reads(ATTRIBUTES), WORD_OUT]),
    ),
    (
        "pthread_attr_getstack",
        does(&[reads(ATTRIBUTES), WritePointer(Returns::Anything), WORD_OUT]),
    ),
    ("pthread_getattr_np", does(&[N, writes(ATTRIBUTES)])),
    (
        "pthread_condattr_init pthread_condattr_destroy pthread_condattr_setclock \
         pthread_condattr_setpshared pthread_mutexattr_setprioceiling \
         pthread_mutexattr_setprotocol pthread_mutexattr_setpshared pthread_mutexattr_setrobust \
         pthread_barrierattr_init pthread_barrierattr_destroy pthread_barrierattr_setpshared",
        does(&[writes(4)]),
    ),
    (
        "pthread_condattr_getclock pthread_condattr_getpshared pthread_mutexattr_getprotocol \
         pthread_mutexattr_getpshared pthread_mutexattr_getrobust pthread_mutexattr_gettype",
        does(&[reads(4), INT_OUT]),
    ),
    (
        "pthread_rwlockattr_init pthread_rwlockattr_destroy pthread_rwlockattr_setkind_np \
         pthread_rwlockattr_setpshared",
        does(&[writes(8)]),
    ),
    ("pthread_setname_np", does(&[N, IN])),
    ("pthread_getname_np", does(&[N, writes_by(2)])),
    (
        "pthread_setaffinity_np sched_setaffinity",
        does(&[N, N, reads_by(1)]),
    ),
    (
        "pthread_getaffinity_np sched_getaffinity",
        does(&[N, N, writes_by(1)]),
    ),
    ("__sched_cpucount", does(&[N, reads_by(0)])),
    (
        "pthread_setschedparam sched_setscheduler",
        does(&[N, N, reads(4)]),
    ),
    ("pthread_getschedparam", does(&[N, INT_OUT, INT_OUT])),
    ("sched_setparam", does(&[N, reads(4)])),
];
