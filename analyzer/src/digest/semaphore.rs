//! SEM: semaphores that are used as a lock or as a signal.
//!
//! One that starts at 1 or less, and is only posted by a thread that has waited for it, has at most
//! one such thread at a time: two accesses that both hold it do not race.
//!
//! One that starts at 0, and is only posted by one unique thread, lets nobody pass before that
//! thread's first post: its accesses until then do not race with those that come after a wait.

use super::lockset::Spot;
use super::{Action, Create, Digest, Effects, Ego, Lock, Split, Thread, ThreadId};
use crate::domain::{Cell, Interval, Place, Set, Unifier, Value};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Semaphore {
    held: Set<Lock>,
    /// Those that the ego thread may have posted.
    posted: Set<Spot>,
    /// Those for which a wait is known to have succeeded.
    passed: Set<Cell>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Use {
    NoLock,
    NoSignal,
    PostedBy(ThreadId),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Stamp {
    held: Set<Lock>,
    /// The signals that the ego thread is the one to post, and has not.
    unsent: Set<Cell>,
    received: Set<Cell>,
}

fn note(semaphore: &Place, what: Use, ego: &mut Ego) {
    Spot::all_in(&semaphore.targets).for_each(|spot| ego.note::<Semaphore>((spot, what)));
}

fn uses(cell: Cell, ego: &mut Ego) -> Set<Use> {
    let notes = ego.notes::<Semaphore>();
    notes
        .iter()
        .filter(|note| note.0.meets(cell.into()))
        .map(|note| note.1)
        .collect()
}

impl Semaphore {
    fn init(semaphore: &Place, value: &Value, ego: &mut Ego) {
        if !value.is_zero() {
            note(semaphore, Use::NoSignal, ego);
        }
        let is_binary = value.is_number() && value.number.is_within(Interval::new(0, 1));
        if !is_binary {
            note(semaphore, Use::NoLock, ego);
        }
    }

    fn wait(&self, cell: Cell, ego: &mut Ego) -> Self {
        let is_lock = !uses(cell, ego).contains(&Use::NoLock);
        let held = if is_lock {
            self.held.with(Lock::exclusive(cell))
        } else {
            self.held.clone()
        };
        Self {
            held,
            posted: self.posted.clone(),
            passed: self.passed.with(cell),
        }
    }

    fn post(&self, semaphore: &Place, ego: &mut Ego) -> Self {
        if !semaphore
            .cell()
            .is_some_and(|cell| self.held.contains(&Lock::exclusive(cell)))
        {
            note(semaphore, Use::NoLock, ego);
        }
        note(
            semaphore,
            ego.thread.unique_id().map_or(Use::NoSignal, Use::PostedBy),
            ego,
        );
        Self {
            posted: self
                .posted
                .union(&Spot::all_in(&semaphore.targets).collect()),
            ..self.without(semaphore)
        }
    }

    fn without(&self, semaphore: &Place) -> Self {
        Self {
            held: self
                .held
                .filter(|lock| !semaphore.targets.may_be(lock.cell)),
            ..self.clone()
        }
    }
}

impl Digest for Semaphore {
    const NAME: &'static str = "SEM";
    const NEEDS: &'static [&'static str] = &["TID"];

    type Stamp = Stamp;
    type Note = (Spot, Use);

    fn spawn(&self, _: &Create, _: &mut Ego) -> Self {
        Self {
            passed: self.passed.clone(),
            ..Self::default()
        }
    }

    fn step(&self, action: &Action, ego: &mut Ego) -> Self {
        match *action {
            Action::SemInit { semaphore, value } => {
                Self::init(semaphore, value, ego);
                self.without(semaphore)
            }
            Action::SemWait { semaphore } if let Some(cell) = semaphore.cell() => {
                self.wait(cell, ego)
            }
            Action::SemPost { semaphore } => self.post(semaphore, ego),
            _ => self.clone(),
        }
    }

    fn observe(&self, _: &Thread, observed: &Self) -> Self {
        Self {
            passed: self.passed.union(&observed.passed),
            ..self.clone()
        }
    }

    fn locks(&self) -> Set<Lock> {
        self.held.clone()
    }

    fn split(&self, other: &Self) -> Split {
        Split::Always.when(self.held != other.held)
    }

    fn join(&self, other: &Self, _: &mut Unifier) -> Self {
        Self {
            held: self.held.intersection(&other.held),
            posted: self.posted.union(&other.posted),
            passed: self.passed.intersection(&other.passed),
        }
    }

    fn resume(&self, exit: &Self, effects: &Effects) -> Self {
        if effects.synchronises {
            Self {
                passed: self.passed.union(&exit.passed),
                ..exit.clone()
            }
        } else {
            self.clone()
        }
    }

    fn stamp(&self, _: &Place, ego: &mut Ego) -> Stamp {
        let own = Use::PostedBy(ego.thread.id);
        let notes = ego.notes::<Self>();
        let signals = notes
            .iter()
            .filter(|note| note.1 == own)
            .filter_map(|note| note.0.cell());
        let unposted: Set<Cell> = signals
            .filter(|&cell| !self.posted.iter().any(|spot| spot.meets(cell.into())))
            .collect();
        let unsent = unposted.filter(|&cell| {
            uses(cell, ego)
                .iter()
                .all(|&what| what == own || what == Use::NoLock)
        });
        Stamp {
            held: self.held.clone(),
            unsent,
            received: self.passed.clone(),
        }
    }

    /// What comes before the signal cannot see what comes after it.
    fn compatible(ego: &Stamp, observed: &Stamp) -> bool {
        !ego.unsent.meets(&observed.received)
    }

    fn may_race(a: &Stamp, b: &Stamp) -> bool {
        !Lock::exclude(&a.held, &b.held) && Self::compatible(a, b) && Self::compatible(b, a)
    }
}
