//! Threads, synchronisation, allocation and control: the functions that are more than accesses.
//!
//! Operations on a mutex, condition variable, semaphore or barrier are not data accesses. Unless
//! a variant says otherwise, the object is the first argument and success is 0.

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
    /// Sets up or destroys a synchronisation object, or yields: returns 0 and does nothing else.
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

const EBUSY: Attempt = Attempt::OrReturn(16);
const ETIMEDOUT: Attempt = Attempt::OrReturn(110);
const THRD_BUSY: Attempt = Attempt::OrReturn(1);
const THRD_TIMEDOUT: Attempt = Attempt::OrReturn(4);

pub(super) fn lookup(name: &str) -> Option<Builtin> {
    threads(name)
        .or_else(|| locks(name))
        .or_else(|| signals(name))
        .or_else(|| runtime(name))
}

fn threads(name: &str) -> Option<Builtin> {
    use {Attempt::Blocking, Builtin::*, ThreadApi::*};
    Some(match name {
        "pthread_create" => ThreadCreate(Posix),
        "thrd_create" => ThreadCreate(C11),
        "pthread_join" => ThreadJoin(Posix, Blocking),
        "pthread_tryjoin_np" => ThreadJoin(Posix, EBUSY),
        "pthread_timedjoin_np" | "pthread_clockjoin_np" => ThreadJoin(Posix, ETIMEDOUT),
        "thrd_join" => ThreadJoin(C11, Blocking),
        "pthread_exit" | "thrd_exit" => ThreadExit,
        "pthread_self" | "thrd_current" => ThreadSelf,
        "pthread_detach" | "thrd_detach" => ThreadDetach,
        "pthread_cancel" => ThreadCancel,
        "pthread_once" | "call_once" => Once,
        "pthread_key_create" | "tss_create" => KeyCreate,
        "pthread_getspecific" | "tss_get" => KeyGet,
        "pthread_setspecific" | "tss_set" => KeySet,
        "__pthread_register_cancel" | "__pthread_unregister_cancel" => CleanupScope,
        "__pthread_unwind_next" => CleanupDone,
        "sched_yield" | "pthread_yield" | "thrd_yield" => Succeed,
        _ => return None,
    })
}

fn locks(name: &str) -> Option<Builtin> {
    use {Attempt::Blocking, Builtin::*, LockMode::*};
    Some(match name {
        "pthread_mutex_init" => MutexInit(ThreadApi::Posix),
        "mtx_init" => MutexInit(ThreadApi::C11),
        "pthread_mutexattr_init" => MutexAttrInit,
        "pthread_mutexattr_settype" => MutexAttrSetType,
        "pthread_mutex_lock" | "pthread_spin_lock" | "pthread_rwlock_wrlock" | "mtx_lock" => {
            Lock(Exclusive, Blocking)
        }
        "pthread_mutex_trylock" | "pthread_spin_trylock" | "pthread_rwlock_trywrlock" => {
            Lock(Exclusive, EBUSY)
        }
        "pthread_mutex_timedlock"
        | "pthread_mutex_clocklock"
        | "pthread_rwlock_timedwrlock"
        | "pthread_rwlock_clockwrlock" => Lock(Exclusive, ETIMEDOUT),
        "mtx_trylock" => Lock(Exclusive, THRD_BUSY),
        "mtx_timedlock" => Lock(Exclusive, THRD_TIMEDOUT),
        "pthread_rwlock_rdlock" => Lock(Shared, Blocking),
        "pthread_rwlock_tryrdlock" => Lock(Shared, EBUSY),
        "pthread_rwlock_timedrdlock" | "pthread_rwlock_clockrdlock" => Lock(Shared, ETIMEDOUT),
        "pthread_mutex_unlock" | "pthread_spin_unlock" | "pthread_rwlock_unlock" | "mtx_unlock" => {
            Unlock
        }
        "pthread_mutex_destroy"
        | "pthread_mutexattr_destroy"
        | "pthread_spin_init"
        | "pthread_spin_destroy"
        | "pthread_rwlock_init"
        | "pthread_rwlock_destroy"
        | "mtx_destroy" => Succeed,
        "__VERIFIER_atomic_begin" => AtomicBegin,
        "__VERIFIER_atomic_end" => AtomicEnd,
        _ => return None,
    })
}

fn signals(name: &str) -> Option<Builtin> {
    use {Attempt::*, Builtin::*};
    Some(match name {
        "pthread_cond_wait" | "cnd_wait" => CondWait(Blocking),
        "pthread_cond_timedwait" | "pthread_cond_clockwait" => CondWait(ETIMEDOUT),
        "cnd_timedwait" => CondWait(THRD_TIMEDOUT),
        "pthread_cond_signal" | "cnd_signal" => CondSignal,
        "pthread_cond_broadcast" | "cnd_broadcast" => CondBroadcast,
        "sem_init" => SemInit,
        "sem_wait" => SemWait(Blocking),
        "sem_trywait" | "sem_timedwait" | "sem_clockwait" => SemWait(OrReturn(-1)),
        "sem_post" => SemPost,
        "pthread_barrier_init" => BarrierInit,
        "pthread_barrier_wait" => BarrierWait,
        "pthread_cond_init"
        | "pthread_cond_destroy"
        | "cnd_init"
        | "cnd_destroy"
        | "sem_destroy"
        | "pthread_barrier_destroy" => Succeed,
        _ => return None,
    })
}

fn runtime(name: &str) -> Option<Builtin> {
    use Builtin::*;
    Some(match name {
        "__VERIFIER_assume" => Assume,
        "abort"
        | "_exit"
        | "_Exit"
        | "trap"
        | "__assert_fail"
        | "__assert_perror_fail"
        | "__assert"
        | "__VERIFIER_error"
        | "__stack_chk_fail" => Abort,
        "exit" | "quick_exit" => Exit,
        "atexit" | "at_quick_exit" => AtExit,
        "on_exit" | "__cxa_atexit" => OnExit,
        "malloc" | "valloc" => Malloc { size: 0 },
        "aligned_alloc" | "memalign" => Malloc { size: 1 },
        "calloc" => Calloc,
        "realloc" => Realloc,
        "posix_memalign" => PosixMemalign,
        "free" => Free,
        "memcpy" | "memmove" | "__memcpy_chk" | "__memmove_chk" => MemCopy,
        "memset" | "__memset_chk" => MemSet,
        "__errno_location" => ErrnoLocation,
        "setjmp" | "_setjmp" | "sigsetjmp" | "__sigsetjmp" | "__sigsetjmp_cancel" => SetJump,
        "longjmp" | "_longjmp" | "siglongjmp" | "__longjmp_chk" => LongJump,
        "clone" | "makecontext" | "swapcontext" | "setcontext" => Unsupported,
        _ if name.starts_with("__VERIFIER_nondet_") => Nondet,
        _ => return None,
    })
}
