//! The digests under which a written value is published. They decide who can see it.

use super::product::Registered;
use super::thread_flag::ThreadFlag;
use super::thread_id::{History, Moment};
use super::{Digest, DigestSet, Lock, Product, Thread};
use crate::domain::Set;

/// The stamps of TF and TID, and all locks that are held. The default stands for any thread.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Publisher {
    flag: Option<ThreadFlag>,
    moment: Option<Moment>,
    pub locks: Set<Lock>,
}

impl Publisher {
    pub fn new(thread: &Thread, product: &Product, solved: DigestSet) -> Self {
        Self {
            flag: solved
                .has(ThreadFlag::INDEX)
                .then(|| ThreadFlag::of(product).counting_handlers()),
            moment: solved
                .has(History::INDEX)
                .then(|| History::of(product).moment(thread)),
            // A guest may take a recursive mutex that its host holds, in the midst of its work.
            locks: product.locks().filter(|_| thread.guest.is_none()),
        }
    }

    pub fn thread(&self) -> Option<&Thread> {
        self.moment.as_ref().map(|moment| &moment.thread)
    }

    /// Whether no other thread exists yet.
    pub fn is_alone(&self) -> bool {
        self.flag == Some(ThreadFlag::MainAlone)
            || self.moment.as_ref().is_some_and(Moment::is_alone)
    }

    /// Whether a write under `writer` can come before a read under `self`.
    pub fn can_see(&self, writer: &Self) -> bool {
        (!self.is_alone() || writer.is_alone()) && History::compatible(&self.moment, &writer.moment)
    }

    /// Whether another thread can write under `writer` while the ego thread holds `guard`, or
    /// could have at any time since the ego thread started.
    pub fn is_disturbed_by(&self, writer: &Self, guard: &Set<Lock>) -> bool {
        ThreadFlag::may_race(&self.flag, &writer.flag)
            && History::may_race(&self.moment, &writer.moment)
            && !Lock::exclude(guard, &writer.locks)
    }

    /// The same thread at the same time, as the holder of `lock` alone.
    pub fn holding(&self, lock: Lock) -> Self {
        Self {
            locks: Set::of(lock),
            ..self.clone()
        }
    }

    pub fn covers(&self, other: &Self) -> bool {
        self.locks.is_subset(&other.locks) && self.join(other) == *self
    }

    pub fn join(&self, other: &Self) -> Self {
        let moments = self.moment.as_ref().zip(other.moment.as_ref());
        Self {
            flag: self.flag.zip(other.flag).map(|(a, b)| a.max(b)),
            moment: moments.and_then(|(a, b)| a.join(b)),
            locks: self.locks.intersection(&other.locks),
        }
    }
}
