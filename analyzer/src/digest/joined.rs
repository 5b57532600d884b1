//! J: the unique threads that are known to have ended.
//!
//! Two accesses do not race if one's thread has been joined before the other. A join counts if the
//! handle names exactly one thread and that is unique, so that no other instance can be running.
//! The joiner learns of the joins that the thread made itself, and later children inherit all.

use super::{Action, Create, Digest, Effects, Ego, Thread, ThreadId, Way};
use crate::domain::{Place, Set, Unifier};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Joined(Set<ThreadId>);

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Stamp {
    thread: Option<ThreadId>,
    joined: Set<ThreadId>,
}

impl Digest for Joined {
    const NAME: &'static str = "J";
    const NEEDS: &'static [&'static str] = &["TID"];

    type Stamp = Stamp;
    type Note = ();

    fn spawn(&self, _: &Create, _: &mut Ego) -> Self {
        self.clone()
    }

    fn step(&self, action: &Action, _: &mut Ego) -> Self {
        match action {
            Action::Join {
                thread: Some(thread),
                ..
            } if thread.unique => Self(self.0.with(thread.id)),
            _ => self.clone(),
        }
    }

    /// The threads that have ended stay so.
    fn leave(&self, _: Way, _: &mut Ego) -> Self {
        self.clone()
    }

    fn observe(&self, _: &Thread, observed: &Self) -> Self {
        Self(self.0.union(&observed.0))
    }

    fn join(&self, other: &Self, _: &mut Unifier) -> Self {
        Self(self.0.intersection(&other.0))
    }

    fn resume(&self, exit: &Self, _: &Effects) -> Self {
        Self(self.0.union(&exit.0))
    }

    fn stamp(&self, _: &Place, ego: &mut Ego) -> Stamp {
        Stamp {
            thread: ego.thread.unique_id(),
            joined: self.0.clone(),
        }
    }

    /// A thread that has ended does not see what comes after its end.
    fn compatible(ego: &Stamp, observed: &Stamp) -> bool {
        ego.thread
            .is_none_or(|thread| !observed.joined.contains(&thread))
    }
}
