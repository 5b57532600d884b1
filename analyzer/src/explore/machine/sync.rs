//! The state of locks, semaphores and the like, and what a thread can wait for.
//!
//! That state is kept beside an object's bytes, whose layout is the library's own business.

use smallvec::SmallVec;

use super::{Pointer, State, Status, ThreadId};
use crate::library::LockMode;
use crate::library::glibc::{MutexKind, Opaque};

#[derive(Clone, Debug)]
pub struct Lock {
    pub opaque: Opaque,
    /// `None` for a lock that has a static initializer.
    pub kind: Option<MutexKind>,
    /// Sorted; a thread is in it as often as it holds the lock.
    pub holders: SmallVec<[ThreadId; 4]>,
    pub exclusive: bool,
    /// `None` unless it is a robust mutex, which outlives a thread that ends while it holds it.
    pub robustness: Option<Robustness>,
    /// Whether it refuses threads above some priority.
    pub has_ceiling: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Robustness {
    Consistent,
    /// It has been taken from a thread that has ended.
    Inconsistent,
    /// It has been unlocked after that, and not been declared consistent.
    Unrecoverable,
}

impl Lock {
    pub fn new(opaque: Opaque, kind: Option<MutexKind>) -> Self {
        Self {
            opaque,
            kind,
            holders: SmallVec::new(),
            exclusive: false,
            robustness: None,
            has_ceiling: false,
        }
    }
}

#[derive(Clone, Debug)]
pub enum SyncObject {
    Lock(Lock),
    Semaphore(u32),
    Barrier {
        count: u32,
        arrived: SmallVec<[ThreadId; 4]>,
    },
    Once {
        done: bool,
    },
    Condition,
    /// It has to be initialized again before it is used.
    Destroyed(Opaque),
}

impl SyncObject {
    /// Whether glibc's bytes for it are those of a static initializer.
    pub fn is_as_initialized(&self) -> bool {
        matches!(self, Self::Lock(lock) if lock.opaque != Opaque::SpinLock
            && matches!(lock.kind, None | Some(MutexKind::Normal))
            && lock.holders.is_empty()
            && lock.robustness.is_none()
            && !lock.has_ceiling)
    }

    pub fn opaque(&self) -> Opaque {
        match *self {
            Self::Lock(Lock { opaque, .. }) | Self::Destroyed(opaque) => opaque,
            Self::Semaphore(_) => Opaque::Semaphore,
            Self::Barrier { .. } => Opaque::Barrier,
            Self::Once { .. } => Opaque::Once,
            Self::Condition => Opaque::Condition,
        }
    }
}

/// A step that other threads can tell from its neighbours, by what it needs to go ahead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wait {
    /// A plain access to shared memory.
    Access,
    Atomic,
    /// Other synchronisation that never blocks.
    Sync,
    /// Synchronisation that only lets other threads go on, such as an unlock.
    Release,
    Section,
    Create,
    Lock(Pointer, LockMode),
    Semaphore(Pointer),
    Barrier,
    Once(Pointer),
    Join(ThreadId),
    /// The library's C waits for an `int` of its own to be set.
    Flag(Pointer),
}

impl Wait {
    /// Whether all that other threads can do before the step, they can also do after it.
    pub fn only_enables(self) -> bool {
        matches!(self, Self::Release | Self::Create | Self::Join(_))
    }
}

impl State {
    /// Whether `thread` can take such a step now.
    pub fn allows(&self, thread: ThreadId, wait: Wait) -> bool {
        match wait {
            Wait::Access
            | Wait::Atomic
            | Wait::Sync
            | Wait::Release
            | Wait::Section
            | Wait::Create => true,
            Wait::Lock(at, mode) => match self.memory.sync(at) {
                Some(SyncObject::Lock(lock)) => {
                    lock.holders.is_empty()
                        || (mode == LockMode::Shared && !lock.exclusive)
                        || self.is_orphan(lock)
                }
                _ => true,
            },
            Wait::Semaphore(at) => !matches!(self.memory.sync(at), Some(SyncObject::Semaphore(0))),
            Wait::Flag(at) => (self.memory.get(at.object))
                .is_none_or(|flag| flag.byte(at.offset) != super::Byte::ZERO),
            Wait::Barrier => self.thread(thread).barrier_result.is_some(),
            Wait::Once(at) => {
                !matches!(self.memory.sync(at), Some(SyncObject::Once { done: false }))
            }
            Wait::Join(other) => {
                matches!(
                    self.thread(other).status,
                    Status::Finished(_) | Status::Gone
                )
            }
        }
    }

    /// Whether it is a robust mutex whose holder has ended.
    pub(super) fn is_orphan(&self, lock: &Lock) -> bool {
        let has_ended = |&holder: &ThreadId| self.allows(holder, Wait::Join(holder));
        lock.robustness.is_some() && lock.holders.first().is_some_and(has_ended)
    }

    pub fn can_run(&self, thread: ThreadId) -> bool {
        match self.thread(thread).status {
            Status::Running => true,
            Status::Parked(wait @ Wait::Flag(_)) => self.allows(thread, wait),
            Status::Parked(wait) => {
                self.allows(thread, wait) || self.thread(thread).interrupts.is_nudged
            }
            Status::Halted | Status::Finished(_) | Status::Gone => false,
        }
    }
}
