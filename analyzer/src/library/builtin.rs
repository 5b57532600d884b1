//! Threads, synchronisation, allocation and control: the functions that are more than accesses.
//!
//! The table names one with `does`, and says beside it what memory the function touches and how
//! it can fail. Unless a variant says otherwise, the object is the first argument and success is 0.

use super::glibc::{c11, errno};

/// Whose conventions a thread function follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ThreadApi {
    /// `pthread_create(handle, attributes, start, argument)`; a thread's result is a pointer.
    Posix,
    /// `thrd_create(handle, start, argument)`; a thread's result is an `int`.
    C11,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum LockMode {
    /// The read side of a read-write lock.
    Shared,
    Exclusive,
}

impl LockMode {
    /// Whether two threads cannot hold one lock in these modes at once.
    pub fn excludes(self, other: Self) -> bool {
        self == Self::Exclusive || other == Self::Exclusive
    }
}

/// Whether an operation that must wait does so or gives up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Attempt {
    Blocking,
    /// May fail, and then returns this.
    OrReturn(i32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    /// Writes the handle before the thread starts, as glibc does.
    ThreadCreate(ThreadApi),
    /// `(handle, where to put the result or null)`
    ThreadJoin(ThreadApi, Attempt),
    ThreadExit,
    ThreadSelf,
    ThreadDetach,
    /// The thread may end at any later point.
    ThreadCancel,
    /// Opens or closes the scope of `pthread_cleanup_push`, whose handler is reached by a jump.
    CleanupScope,
    /// Goes on to the next cleanup handler, or ends the thread.
    CleanupDone,
    /// `(mutex, attributes or null)`; for C11, `(mutex, flags)`.
    MutexInit(ThreadApi),
    /// Makes the attributes those of a normal mutex.
    MutexAttrInit,
    /// `(attributes, type)`: 0 is normal, 1 recursive, 2 error-checking.
    MutexAttrSetType,
    /// A mutex, spin lock or read-write lock.
    Lock(LockMode, Attempt),
    Unlock,
    /// `(condition, mutex)`: releases the mutex, may wake spuriously, and takes it again.
    CondWait(Attempt),
    CondSignal,
    CondBroadcast,
    /// `(semaphore, shared, value)`
    SemInit,
    SemWait(Attempt),
    SemPost,
    /// `(barrier, attributes, count)`
    BarrierInit,
    /// Returns -1 to one thread and 0 to the others.
    BarrierWait,
    /// `(control, function)`
    Once,
    /// `(where to put the key, destructor or null)`
    KeyCreate,
    /// `(key)`
    KeyGet,
    /// `(key, value)`
    KeySet,
    /// Returns 0, and does no more than its clauses say.
    Succeed,
    AtomicBegin,
    AtomicEnd,
    /// Returns any value of its type.
    Nondet,
    /// Goes on only if the argument is not zero.
    Assume,
    /// Ends the program at once.
    Abort,
    /// Runs the exit handlers and destructors, and ends the program.
    Exit,
    /// `(handler)`
    AtExit,
    /// `(handler, argument)`
    OnExit,
    /// The size is the argument with this index.
    Malloc {
        size: usize,
    },
    Calloc,
    Realloc,
    /// `(where to put the address, alignment, size)`
    PosixMemalign,
    Free,
    /// `memcpy` and `memmove`
    MemCopy,
    MemSet,
    /// The address of the thread's `errno`.
    ErrnoLocation,
    SetJump,
    LongJump,
    /// Passes control in a way that neither engine follows.
    Unsupported,
}

impl Builtin {
    /// The operation that the table calls `name`, as in `does try_lock`.
    pub(super) fn named(name: &str) -> Option<Self> {
        threads(name)
            .or_else(|| locks(name))
            .or_else(|| signals(name))
            .or_else(|| runtime(name))
    }

    /// Whether it runs functions of the program in the calling thread.
    pub const fn calls_back(self) -> bool {
        matches!(
            self,
            Self::Once | Self::Exit | Self::ThreadExit | Self::CleanupDone
        )
    }
}

const BUSY: Attempt = Attempt::OrReturn(errno::EBUSY);
const TIMED_OUT: Attempt = Attempt::OrReturn(errno::ETIMEDOUT);
const C11_BUSY: Attempt = Attempt::OrReturn(c11::THRD_BUSY);
const C11_TIMED_OUT: Attempt = Attempt::OrReturn(c11::THRD_TIMEDOUT);

fn threads(name: &str) -> Option<Builtin> {
    use {Attempt::Blocking, Builtin::*, ThreadApi::*};
    Some(match name {
        "create" => ThreadCreate(Posix),
        "c11_create" => ThreadCreate(C11),
        "join" => ThreadJoin(Posix, Blocking),
        "try_join" => ThreadJoin(Posix, BUSY),
        "timed_join" => ThreadJoin(Posix, TIMED_OUT),
        "c11_join" => ThreadJoin(C11, Blocking),
        "exit_thread" => ThreadExit,
        "self" => ThreadSelf,
        "detach" => ThreadDetach,
        "cancel" => ThreadCancel,
        "once" => Once,
        "create_key" => KeyCreate,
        "get_key" => KeyGet,
        "set_key" => KeySet,
        "cleanup_scope" => CleanupScope,
        "cleanup_done" => CleanupDone,
        "succeed" => Succeed,
        _ => return None,
    })
}

fn locks(name: &str) -> Option<Builtin> {
    use {Attempt::Blocking, Builtin::*, LockMode::*};
    Some(match name {
        "init_mutex" => MutexInit(ThreadApi::Posix),
        "c11_init_mutex" => MutexInit(ThreadApi::C11),
        "init_mutex_type" => MutexAttrInit,
        "set_mutex_type" => MutexAttrSetType,
        "lock" => Lock(Exclusive, Blocking),
        "try_lock" => Lock(Exclusive, BUSY),
        "timed_lock" => Lock(Exclusive, TIMED_OUT),
        "c11_try_lock" => Lock(Exclusive, C11_BUSY),
        "c11_timed_lock" => Lock(Exclusive, C11_TIMED_OUT),
        "read_lock" => Lock(Shared, Blocking),
        "try_read_lock" => Lock(Shared, BUSY),
        "timed_read_lock" => Lock(Shared, TIMED_OUT),
        "unlock" => Unlock,
        "begin_atomic" => AtomicBegin,
        "end_atomic" => AtomicEnd,
        _ => return None,
    })
}

fn signals(name: &str) -> Option<Builtin> {
    use {Attempt::*, Builtin::*};
    Some(match name {
        "wait" => CondWait(Blocking),
        "timed_wait" => CondWait(TIMED_OUT),
        "c11_timed_wait" => CondWait(C11_TIMED_OUT),
        "signal" => CondSignal,
        "broadcast" => CondBroadcast,
        "init_semaphore" => SemInit,
        "take" => SemWait(Blocking),
        "try_take" => SemWait(OrReturn(-1)),
        "post" => SemPost,
        "init_barrier" => BarrierInit,
        "meet" => BarrierWait,
        _ => return None,
    })
}

fn runtime(name: &str) -> Option<Builtin> {
    use Builtin::*;
    Some(match name {
        "nondet" => Nondet,
        "assume" => Assume,
        "abort" => Abort,
        "exit" => Exit,
        "at_exit" => AtExit,
        "on_exit" => OnExit,
        "malloc" => Malloc { size: 0 },
        "aligned_malloc" => Malloc { size: 1 },
        "calloc" => Calloc,
        "realloc" => Realloc,
        "posix_memalign" => PosixMemalign,
        "free" => Free,
        "memcpy" => MemCopy,
        "memset" => MemSet,
        "errno" => ErrnoLocation,
        "setjmp" => SetJump,
        "longjmp" => LongJump,
        "unsupported" => Unsupported,
        _ => return None,
    })
}
