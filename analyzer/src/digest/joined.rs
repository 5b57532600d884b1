//! J: the unique threads that are known to have ended.
//!
//! Two accesses do not race if one's thread has been joined before the other. A join counts if the
//! handle names exactly one thread and that is unique, so that no other instance can be running.
//! The joiner learns of the joins that the thread made itself, and later children inherit all.
//! So does a thread that reads a value which was only written after a join.

use super::{Action, Create, Digest, Effects, Ego, Observed, ThreadId, Way};
use crate::domain::{Place, Set, Translation, Unifier};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Joined(Set<ThreadId>);

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Stamp {
    thread: Option<ThreadId>,
    joined: Set<ThreadId>,
}

impl Digest for Joined {
    const NAME: &'static str = "J";
    const IN_PAPER: bool = true;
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

    /// A thread that is still running cannot see that it has ended.
    fn observe(&self, observed: Observed<Self>, ego: &mut Ego) -> Option<Self> {
        let theirs = match observed {
            Observed::End(_, digest) => &digest.0,
            Observed::Write(stamp) => &stamp.joined,
        };
        (!theirs.contains(&ego.thread.id)).then(|| Self(self.0.union(theirs)))
    }

    fn join(&self, other: &Self, _: &mut Unifier) -> Self {
        Self(self.0.intersection(&other.0))
    }

    fn translate(&self, _: &mut Translation) -> Self {
        self.clone()
    }

    /// A thread that has ended stays so.
    fn is_affected_by(&self, _: &Effects) -> bool {
        false
    }

    fn outlook(&self, ego: &mut Ego) -> Stamp {
        Stamp {
            thread: ego.thread.unique_id(),
            joined: self.0.clone(),
        }
    }

    fn join_stamps(a: &Stamp, b: &Stamp) -> Stamp {
        Stamp {
            thread: a.thread.filter(|_| a.thread == b.thread),
            joined: a.joined.intersection(&b.joined),
        }
    }

    fn stamp(&self, _: &Place, ego: &mut Ego) -> Stamp {
        self.outlook(ego)
    }

    /// A thread that has ended does not see what comes after its end.
    fn compatible(ego: &Stamp, observed: &Stamp) -> bool {
        ego.thread
            .is_none_or(|thread| !observed.joined.contains(&thread))
    }
}
