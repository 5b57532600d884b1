//! TID: the ego thread's creation history, and the sites at which it may have created threads.
//!
//! Two accesses do not race if one unique thread makes both, or if one is made by a unique
//! ancestor of the other's thread before it reaches the site that leads there: the other thread
//! cannot have started. A thread is unique if its parent is, and has not used the site before.

use super::{Action, Digest, Effects, Ego, Knowledge, Site, Thread, Way};
use crate::domain::{Place, Set, Translation, Unifier};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct History {
    created: Set<Site>,
}

/// A thread, at a time when it has created threads at no other sites than these.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Moment {
    thread: Thread,
    created: Set<Site>,
}

impl History {
    fn moment(&self, thread: &Thread) -> Moment {
        Moment {
            thread: thread.clone(),
            created: self.created.clone(),
        }
    }
}

impl Moment {
    /// The paper's `may_run`.
    fn may_have_started(&self, thread: &Thread) -> bool {
        thread.may_have_started(self.thread.id, &self.created)
    }
}

impl Digest for History {
    const NAME: &'static str = "TID";
    const IN_PAPER: bool = true;

    type Stamp = Option<Moment>;
    type Note = ();

    fn step(&self, action: &Action, _: &mut Ego) -> Self {
        match action {
            Action::Create(create) if create.started => Self {
                created: self.created.with(create.site),
            },
            _ => self.clone(),
        }
    }

    /// The threads that have been created stay so.
    fn leave(&self, _: Way, _: &mut Ego) -> Self {
        self.clone()
    }

    fn join(&self, other: &Self, _: &mut Unifier) -> Self {
        Self {
            created: self.created.union(&other.created),
        }
    }

    fn translate(&self, _: &mut Translation) -> Self {
        self.clone()
    }

    fn is_affected_by(&self, effects: &Effects) -> bool {
        effects.creates
    }

    fn tells(&self, thread: &Thread, known: &mut Knowledge) {
        known.alone |= thread.site.is_none() && self.created.is_empty();
        known.created = Some(self.created.clone());
    }

    fn outlook(&self, ego: &mut Ego) -> Option<Moment> {
        Some(self.moment(ego.thread))
    }

    fn join_stamps(a: &Option<Moment>, b: &Option<Moment>) -> Option<Moment> {
        let (a, b) = a.as_ref().zip(b.as_ref())?;
        (a.thread == b.thread).then(|| Moment {
            thread: a.thread.clone(),
            created: a.created.union(&b.created),
        })
    }

    fn stamp(&self, _: &Place, ego: &mut Ego) -> Option<Moment> {
        Some(self.moment(ego.thread))
    }

    fn compatible(ego: &Option<Moment>, observed: &Option<Moment>) -> bool {
        let (Some(ego), Some(observed)) = (ego, observed) else {
            return true;
        };
        ego.may_have_started(&observed.thread)
    }

    fn may_race(a: &Option<Moment>, b: &Option<Moment>) -> bool {
        let (Some(a), Some(b)) = (a, b) else {
            return true;
        };
        let same_thread = a.thread == b.thread && a.thread.unique;
        !same_thread && a.may_have_started(&b.thread) && b.may_have_started(&a.thread)
    }
}
