//! NEST: the mutexes that the parent holds for the whole life of the ego thread.
//!
//! If a unique thread holds a mutex when it creates a thread, and never unlocks it while threads
//! of that site may run, the child's accesses lie in the parent's critical section. They do not
//! race with those of another thread that holds the mutex, or that lies in another thread's
//! critical section of it.

use super::lockset::Lockset;
use super::pool::Pool;
use super::spot::Spot;
use super::{Action, Create, Digest, Effects, Ego, Lock, Site, ThreadId, Way};
use crate::domain::{Cell, Place, Set, Targets, Translation, Unifier};

/// The mutexes that the parent held at the create.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Nest(Set<Lock>);

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Stamp {
    thread: Option<ThreadId>,
    held: Set<Lock>,
    parent: Option<ThreadId>,
    borrowed: Set<Lock>,
}

fn held(ego: &Ego) -> Set<Lock> {
    ego.digest::<Lockset>()
        .map(|lockset| lockset.0.clone())
        .unwrap_or_default()
}

fn note_unlock(mutex: &Targets, ego: &mut Ego) {
    for site in ego.digest::<Pool>().into_iter().flat_map(Pool::alive_sites) {
        Spot::all_in(mutex).for_each(|spot| ego.note::<Nest>((site, spot)));
    }
}

impl Digest for Nest {
    const NAME: &'static str = "NEST";
    const NEEDS: &'static [&'static str] = &["L", "TID", "POOL"];

    type Stamp = Stamp;
    /// The mutex may be unlocked while threads of the site run.
    type Note = (Site, Spot);

    fn spawn(&self, _: &Create, ego: &mut Ego) -> Self {
        Self(held(ego))
    }

    fn step(&self, action: &Action, ego: &mut Ego) -> Self {
        if let Action::Unlock { mutex } = action {
            note_unlock(&mutex.targets, ego);
        }
        self.clone()
    }

    /// A robust mutex is free for the next thread once its owner has ended.
    fn leave(&self, way: Way, ego: &mut Ego) -> Self {
        if way == Way::End {
            for hold in ego.product.holdings.iter() {
                note_unlock(&hold.targets, ego);
            }
        }
        self.clone()
    }

    fn join(&self, other: &Self, _: &mut Unifier) -> Self {
        Self(self.0.intersection(&other.0))
    }

    fn translate(&self, _: &mut Translation) -> Self {
        self.clone()
    }

    fn is_affected_by(&self, _: &Effects) -> bool {
        false
    }

    fn stamp(&self, _: &Place, ego: &mut Ego) -> Stamp {
        let (notes, parent) = (ego.notes::<Self>(), ego.thread.parent());
        let is_kept = |cell: Cell, site: Site| {
            !notes
                .iter()
                .any(|note| note.0 == site && note.1.meets(cell.into()))
        };
        Stamp {
            thread: Some(ego.thread.id),
            held: held(ego),
            parent: parent.map(|parent| parent.0),
            borrowed: self
                .0
                .filter(|lock| parent.is_some_and(|parent| is_kept(lock.cell, parent.1))),
        }
    }

    fn may_race(a: &Stamp, b: &Stamp) -> bool {
        let outside = |child: &Stamp, other: &Stamp| {
            child.parent != other.thread && Lock::exclude(&child.borrowed, &other.held)
        };
        let in_two_sections = a.parent != b.parent && Lock::exclude(&a.borrowed, &b.borrowed);
        !outside(a, b) && !outside(b, a) && !in_two_sections
    }
}
