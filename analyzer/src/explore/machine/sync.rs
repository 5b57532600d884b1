//! The state of locks, semaphores and the like, and what a thread can wait for.
//!
//! That state is kept beside an object's bytes, since operations on it are not data accesses.

use smallvec::SmallVec;

use super::{Pointer, State, Status, ThreadId};
use crate::library::LockMode;

/// What a mutex does when its owner locks it again, or another thread unlocks it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MutexKind {
    Normal,
    Recursive,
    ErrorChecking,
}

#[derive(Clone, Debug, Default)]
pub struct Lock {
    /// `None` for a lock that has a static initializer.
    pub kind: Option<MutexKind>,
    /// Sorted; a thread is in it as often as it holds the lock.
    pub holders: SmallVec<[ThreadId; 4]>,
    pub exclusive: bool,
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
    MutexAttributes(MutexKind),
    ThreadAttributes {
        detached: bool,
    },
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
                    lock.holders.is_empty() || (mode == LockMode::Shared && !lock.exclusive)
                }
                _ => true,
            },
            Wait::Semaphore(at) => !matches!(self.memory.sync(at), Some(SyncObject::Semaphore(0))),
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

    pub fn can_run(&self, thread: ThreadId) -> bool {
        match self.thread(thread).status {
            Status::Running => true,
            Status::Parked(wait) => self.allows(thread, wait),
            Status::Halted | Status::Finished(_) | Status::Gone => false,
        }
    }
}
