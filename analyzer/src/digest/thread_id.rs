//! TID: the ego thread's creation history, and the sites at which it may have created threads.
//!
//! Two accesses do not race if one unique thread makes both, or if one is made by a unique
//! ancestor of the other's thread before it reaches the site that leads there: the other thread
//! cannot have started. A thread is unique if its parent is, and has not used the site before.

use super::{Action, Digest, Effects, Ego, Site, Thread, Way};
use crate::domain::{Place, Set, Unifier};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct History {
    created: Set<Site>,
}

/// A thread, at a time when it has created threads at no other sites than these.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Moment {
    pub(super) thread: Thread,
    created: Set<Site>,
}

impl History {
    pub(super) fn has_created(&self, site: Site) -> bool {
        self.created.contains(&site)
    }

    pub(super) fn moment(&self, thread: &Thread) -> Moment {
        Moment {
            thread: thread.clone(),
            created: self.created.clone(),
        }
    }
}

impl Moment {
    pub(super) fn is_alone(&self) -> bool {
        self.thread.site.is_none() && self.created.is_empty()
    }

    pub(super) fn join(&self, other: &Self) -> Option<Self> {
        let created = || self.created.union(&other.created);
        (self.thread == other.thread).then(|| Self {
            thread: self.thread.clone(),
            created: created(),
        })
    }

    /// The paper's `may_run`.
    fn may_have_started(&self, thread: &Thread) -> bool {
        let mut lineage = thread.lineage.iter();
        lineage.all(|(ancestor, site)| *ancestor != self.thread.id || self.created.contains(site))
    }
}

impl Digest for History {
    const NAME: &'static str = "TID";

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

    fn resume(&self, exit: &Self, effects: &Effects) -> Self {
        if effects.synchronises {
            exit.clone()
        } else {
            self.clone()
        }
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
