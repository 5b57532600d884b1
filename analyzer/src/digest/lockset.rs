//! L: the mutexes that the ego thread is known to hold.
//!
//! Two accesses do not race if both hold one mutex, one of them exclusively. Only a mutex that is
//! the same object for every thread counts, and an unlock through a vague pointer drops each one
//! that it may be. A [stolen](super::holdings) mutex excludes nobody, and never counts.

use super::{Action, Digest, Effects, Ego, Knowledge, Shortcut, Split, Thread, Way};
use crate::domain::{Cell, Place, Set, Translation, Unifier};
use crate::library::LockMode;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Lock {
    pub cell: Cell,
    pub mode: LockMode,
}

impl Lock {
    pub(super) const fn exclusive(cell: Cell) -> Self {
        Self {
            cell,
            mode: LockMode::Exclusive,
        }
    }

    /// Whether two threads cannot hold `a` and `b` at once.
    pub fn exclude(a: &Set<Self>, b: &Set<Self>) -> bool {
        a.iter().any(|a| {
            b.iter()
                .any(|b| a.cell == b.cell && a.mode.excludes(b.mode))
        })
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Lockset(pub(super) Set<Lock>);

impl Digest for Lockset {
    const NAME: &'static str = "L";
    const IN_PAPER: bool = true;
    const SHORTCUT: Option<Shortcut> = Some(Shortcut::CommonLock);

    type Stamp = Set<Lock>;
    type Note = ();

    fn step(&self, action: &Action, ego: &mut Ego) -> Self {
        match *action {
            Action::Lock { mutex, mode, .. }
                if let Some(cell) = mutex.cell()
                    && !ego.base.is_stolen(&mutex.targets) =>
            {
                Self(self.0.with(Lock { cell, mode }))
            }
            // A recursive mutex stays locked until its last unlock.
            Action::Unlock { mutex } if ego.product.holdings.depth(mutex) <= 1 => {
                Self(self.0.filter(|lock| !mutex.targets.may_be(lock.cell)))
            }
            _ => self.clone(),
        }
    }

    /// Neither a jump nor the end of a thread unlocks anything.
    fn leave(&self, _: Way, _: &mut Ego) -> Self {
        self.clone()
    }

    fn split(&self, other: &Self) -> Split {
        Split::Always.when(self != other)
    }

    fn join(&self, other: &Self, _: &mut Unifier) -> Self {
        Self(self.0.intersection(&other.0))
    }

    fn translate(&self, _: &mut Translation) -> Self {
        self.clone()
    }

    fn is_affected_by(&self, effects: &Effects) -> bool {
        self.0
            .iter()
            .any(|lock| effects.unlocked.may_contain(lock.cell.object))
    }

    fn tells(&self, _: &Thread, known: &mut Knowledge) {
        known.locks = known.locks.union(&self.0);
    }

    fn stamp(&self, _: &Place, _: &mut Ego) -> Set<Lock> {
        self.0.clone()
    }

    fn may_race(a: &Set<Lock>, b: &Set<Lock>) -> bool {
        !Lock::exclude(a, b)
    }
}
