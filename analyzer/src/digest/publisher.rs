//! The digests under which a written value is published. They decide who can see it.

use std::rc::Rc;

use super::{Ego, Lock, Product, Site, Stamps, Thread};
use crate::domain::Set;

/// What digests tell the base analysis about the ego thread. The default tells nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Knowledge {
    /// No other thread exists yet.
    pub alone: bool,
    /// It has created threads at no other sites than these.
    pub created: Option<Set<Site>>,
    /// Whatever excludes other threads as a mutex does. These also protect values.
    pub locks: Set<Lock>,
}

/// A thread at some moment, as it writes or reads. The default stands for any thread at any time.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Publisher {
    thread: Option<Thread>,
    alone: bool,
    created: Option<Set<Site>>,
    pub locks: Set<Lock>,
    pub outlook: Rc<Stamps>,
}

impl Publisher {
    pub fn new(ego: &mut Ego) -> Self {
        let known = Product::knowledge(ego);
        Self {
            thread: Some(ego.thread.clone()),
            alone: known.alone,
            created: known.created,
            // A guest may take a recursive mutex that its host holds, in the midst of its work.
            locks: known.locks.filter(|_| ego.thread.guest.is_none()),
            outlook: Rc::new(Product::outlook(ego)),
        }
    }

    pub const fn thread(&self) -> Option<&Thread> {
        self.thread.as_ref()
    }

    /// Whether no other thread exists yet.
    pub const fn is_alone(&self) -> bool {
        self.alone
    }

    /// Whether it is known that no thread has been created at `site` so far.
    pub fn is_first_at(&self, site: Site) -> bool {
        (self.created.as_ref()).is_some_and(|created| !created.contains(&site))
    }

    /// Whether a write under `writer` can come before a read under `self`.
    pub fn can_see(&self, writer: &Self) -> bool {
        writer.alone || !self.alone && self.outlook.can_observe(&writer.outlook)
    }

    /// Whether another thread can write under `writer` while the ego thread holds `guard`, or
    /// could have at any time since the ego thread started.
    pub fn is_disturbed_by(&self, writer: &Self, guard: &Set<Lock>) -> bool {
        let threads = self.thread.as_ref().zip(writer.thread.as_ref());
        let is_own_past = threads.is_some_and(|(mine, theirs)| {
            let is_before_start = |created: &Set<Site>| !mine.may_have_started(theirs.id, created);
            mine == theirs && mine.unique || writer.created.as_ref().is_some_and(is_before_start)
        });
        !writer.alone
            && !is_own_past
            && !Lock::exclude(guard, &writer.locks)
            && self.can_see(writer)
    }

    /// The same thread at the same time, as the holder of `lock` alone.
    pub fn holding(&self, lock: Lock) -> Self {
        Self {
            locks: Set::of(lock),
            ..self.clone()
        }
    }

    pub fn covers(&self, other: &Self) -> bool {
        (self.thread.is_none() || self.thread == other.thread)
            && self.locks.is_subset(&other.locks)
            && self.join(other) == *self
    }

    /// A publisher that covers both.
    pub fn join(&self, other: &Self) -> Self {
        let thread = self.thread.clone().filter(|_| self.thread == other.thread);
        let created = self.created.as_ref().zip(other.created.as_ref());
        Self {
            created: created
                .filter(|_| thread.is_some())
                .map(|(a, b)| a.union(b)),
            thread,
            alone: self.alone && other.alone,
            locks: self.locks.intersection(&other.locks),
            outlook: match self.outlook == other.outlook {
                true => self.outlook.clone(),
                false => Rc::new(self.outlook.join(&other.outlook)),
            },
        }
    }
}
