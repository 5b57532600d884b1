//! The numbers and layouts of glibc on x86 Linux, which a program has compiled into it once its
//! headers are expanded.

use crate::ir::DataModel;

/// The values of `errno`, which the pthread functions return instead.
pub mod errno {
    pub const EPERM: i32 = 1;
    pub const ENOENT: i32 = 2;
    pub const ESRCH: i32 = 3;
    pub const EINTR: i32 = 4;
    pub const EAGAIN: i32 = 11;
    pub const ENOMEM: i32 = 12;
    pub const EBUSY: i32 = 16;
    pub const EINVAL: i32 = 22;
    pub const EDOM: i32 = 33;
    pub const ERANGE: i32 = 34;
    pub const EDEADLK: i32 = 35;
    pub const EOVERFLOW: i32 = 75;
    pub const ENOTSUP: i32 = 95;
    pub const ETIMEDOUT: i32 = 110;
    pub const EOWNERDEAD: i32 = 130;
    pub const ENOTRECOVERABLE: i32 = 131;
}

/// The results and flags of `<threads.h>`.
pub mod c11 {
    pub const THRD_BUSY: i32 = 1;
    pub const THRD_ERROR: i32 = 2;
    pub const THRD_NOMEM: i32 = 3;
    pub const THRD_TIMEDOUT: i32 = 4;
    pub const MTX_RECURSIVE: i32 = 1;
}

pub const EOF: i32 = -1;
pub const PTHREAD_BARRIER_SERIAL_THREAD: i32 = -1;
pub const PTHREAD_CANCELED: i32 = -1;
pub const PTHREAD_CREATE_DETACHED: i32 = 1;
/// How often the destructors of keys run, if they keep setting new values.
pub const PTHREAD_DESTRUCTOR_ITERATIONS: u8 = 4;
pub const PTHREAD_KEYS_MAX: usize = 1024;
pub const SEM_VALUE_MAX: i32 = i32::MAX;

/// What a mutex does when its owner locks it again, or another thread unlocks it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MutexKind {
    /// The first blocks for ever, and the second is undefined.
    Normal = 0,
    /// The first counts, and the second gives `EPERM`.
    Recursive = 1,
    /// They give `EDEADLK` and `EPERM`.
    ErrorChecking = 2,
}

impl MutexKind {
    /// The kind that `pthread_mutexattr_settype` or a static initializer means by this number.
    /// Number 3 is a normal mutex that spins for a while before it blocks.
    pub const fn from_number(number: i128) -> Option<Self> {
        match number {
            0 | 3 => Some(Self::Normal),
            1 => Some(Self::Recursive),
            2 => Some(Self::ErrorChecking),
            _ => None,
        }
    }

    pub const fn number(self) -> i128 {
        self as i128
    }

    /// Where a `pthread_mutex_t` has its kind, as an `int`. Its static initializers put it there.
    pub const fn offset(model: DataModel) -> u32 {
        by_model(model, 12, 16)
    }
}

/// A type of the library whose content is the library's own business.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Opaque {
    /// `pthread_mutex_t` and `mtx_t`
    Mutex,
    MutexAttributes,
    /// `pthread_cond_t` and `cnd_t`
    Condition,
    ConditionAttributes,
    RwLock,
    RwLockAttributes,
    SpinLock,
    Barrier,
    BarrierAttributes,
    Semaphore,
    /// `pthread_once_t` and `once_flag`
    Once,
    ThreadAttributes,
    /// `jmp_buf` and `sigjmp_buf`
    JumpBuffer,
    SignalSet,
}

impl Opaque {
    pub const fn size(self, model: DataModel) -> u32 {
        match self {
            Self::Mutex => by_model(model, 24, 40),
            Self::Condition => 48,
            Self::RwLock => by_model(model, 32, 56),
            Self::RwLockAttributes => 8,
            Self::Barrier => by_model(model, 20, 32),
            Self::Semaphore => by_model(model, 16, 32),
            Self::ThreadAttributes => by_model(model, 36, 56),
            Self::JumpBuffer => by_model(model, 156, 200),
            Self::SignalSet => 128,
            Self::MutexAttributes
            | Self::ConditionAttributes
            | Self::BarrierAttributes
            | Self::SpinLock
            | Self::Once => 4,
        }
    }
}

/// What `malloc` aligns its results to.
pub const MALLOC_ALIGNMENT: u32 = 16;

const fn by_model(model: DataModel, ilp32: u32, lp64: u32) -> u32 {
    match model {
        DataModel::Ilp32 => ilp32,
        DataModel::Lp64 => lp64,
    }
}

#[cfg(test)]
mod tests {
    use std::fmt::Write;
    use std::process::Command;

    use super::{c11::*, errno::*, *};

    /// Pairs each constant with its own name, which is also its name in C.
    macro_rules! named {
        ($($name:ident),*) => { [$((stringify!($name), $name as i64)),*] };
    }

    #[test]
    #[cfg(all(target_arch = "x86_64", target_env = "gnu"))]
    fn the_headers_agree() {
        let model = DataModel::Lp64;
        let mut facts = Vec::from(named![
            EPERM,
            ENOENT,
            ESRCH,
            EINTR,
            EAGAIN,
            ENOMEM,
            EBUSY,
            EINVAL,
            EDOM,
            ERANGE,
            EDEADLK,
            EOVERFLOW,
            ENOTSUP,
            ETIMEDOUT,
            EOWNERDEAD,
            ENOTRECOVERABLE,
            EOF,
            PTHREAD_BARRIER_SERIAL_THREAD,
            PTHREAD_CREATE_DETACHED,
            PTHREAD_DESTRUCTOR_ITERATIONS,
            PTHREAD_KEYS_MAX,
            SEM_VALUE_MAX
        ]);
        let size = |opaque: Opaque| i64::from(opaque.size(model));
        facts.extend([
            ("thrd_busy", THRD_BUSY.into()),
            ("thrd_error", THRD_ERROR.into()),
            ("thrd_nomem", THRD_NOMEM.into()),
            ("thrd_timedout", THRD_TIMEDOUT.into()),
            ("mtx_recursive", MTX_RECURSIVE.into()),
            ("PTHREAD_MUTEX_RECURSIVE", MutexKind::Recursive as i64),
            ("PTHREAD_MUTEX_ERRORCHECK", MutexKind::ErrorChecking as i64),
            (
                "offsetof(pthread_mutex_t, __data.__kind)",
                MutexKind::offset(model).into(),
            ),
            ("_Alignof(max_align_t)", MALLOC_ALIGNMENT.into()),
            ("sizeof(pthread_mutex_t)", size(Opaque::Mutex)),
            ("sizeof(pthread_mutexattr_t)", size(Opaque::MutexAttributes)),
            ("sizeof(pthread_cond_t)", size(Opaque::Condition)),
            (
                "sizeof(pthread_condattr_t)",
                size(Opaque::ConditionAttributes),
            ),
            ("sizeof(pthread_rwlock_t)", size(Opaque::RwLock)),
            (
                "sizeof(pthread_rwlockattr_t)",
                size(Opaque::RwLockAttributes),
            ),
            ("sizeof(pthread_spinlock_t)", size(Opaque::SpinLock)),
            ("sizeof(pthread_barrier_t)", size(Opaque::Barrier)),
            (
                "sizeof(pthread_barrierattr_t)",
                size(Opaque::BarrierAttributes),
            ),
            ("sizeof(sem_t)", size(Opaque::Semaphore)),
            ("sizeof(pthread_once_t)", size(Opaque::Once)),
            ("sizeof(pthread_attr_t)", size(Opaque::ThreadAttributes)),
            ("sizeof(jmp_buf)", size(Opaque::JumpBuffer)),
            ("sizeof(sigset_t)", size(Opaque::SignalSet)),
        ]);
        let mut source = String::from("#define _GNU_SOURCE\n");
        let headers = "errno limits pthread semaphore setjmp signal stddef stdio threads";
        for header in headers.split(' ') {
            writeln!(source, "#include <{header}.h>").unwrap();
        }
        for (expression, value) in facts {
            writeln!(source, "_Static_assert({expression} == {value}, \"\");").unwrap();
        }
        let file = tempfile::Builder::new().suffix(".c").tempfile().unwrap();
        std::fs::write(&file, source).unwrap();
        let mut compiler = Command::new("cc");
        let output = compiler
            .arg("-fsyntax-only")
            .arg(file.path())
            .output()
            .unwrap();
        assert!(
            output.status.success(),
            "{}",
            String::from_utf8_lossy(&output.stderr)
        );
    }
}
