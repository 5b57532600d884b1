//! TAS: hand-written locks, which are taken by turning a variable from zero to something else.
//!
//! A thread holds such a lock after it has read zero and written another value in one step. If
//! only a holder ever writes a value that may be zero, the variable is not zero while it is held,
//! so nobody else can take it. Two accesses do not race if both hold the lock, or if one holds it
//! and the other is made while the variable is known to be zero. Taking must acquire and giving
//! up must release, in the terms of C11.

use super::{Action, Digest, Effects, Ego, Knowledge, Lock, Split, Thread, Way, Write};
use crate::domain::{Cell, Place, Set, Translation, Unifier};

/// The held locks, with the sizes of their variables.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TestAndSet(Set<(Cell, u64)>);

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Stamp {
    held: Set<(Cell, u64)>,
    free: Set<(Cell, u64)>,
}

impl Digest for TestAndSet {
    const NAME: &'static str = "TAS";

    type Stamp = Stamp;
    /// A variable that is taken as a lock.
    type Note = (Cell, u64);

    fn step(&self, action: &Action, ego: &mut Ego) -> Self {
        let Action::Write(write) = action else {
            return self.clone();
        };
        let Write {
            place, value, old, ..
        } = write;
        if value.may_be_zero() {
            return Self(self.0.filter(|&(cell, size)| !place.overlaps(cell, size)));
        }
        let takes = !ego.alone && write.acquires() && old.is_some_and(|old| old.is_zero());
        match place
            .cell()
            .filter(|&cell| takes && ego.approved_writes::<Self>(cell, place.size).is_some())
        {
            Some(cell) => {
                ego.note::<Self>((cell, place.size));
                Self(self.0.with((cell, place.size)))
            }
            None => self.clone(),
        }
    }

    /// Leaving writes nothing, so what is held stays held.
    fn leave(&self, _: Way, _: &mut Ego) -> Self {
        self.clone()
    }

    fn approves(&self, write: &Write, _: &mut Ego) -> bool {
        let holds = write
            .place
            .cell()
            .is_some_and(|cell| self.0.contains(&(cell, write.place.size)));
        !write.value.may_be_zero() || holds && write.releases()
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
            .any(|held| effects.written.may_contain(held.0.object))
    }

    fn tells(&self, _: &Thread, known: &mut Knowledge) {
        known.locks = known
            .locks
            .union(&self.0.iter().map(|held| Lock::exclusive(held.0)).collect());
    }

    fn stamp(&self, _: &Place, ego: &mut Ego) -> Stamp {
        let (locks, seen) = (ego.notes::<Self>(), ego.base.seen());
        let zeros = seen
            .iter()
            .filter(|seen| !locks.is_empty() && seen.read && seen.value.is_zero());
        let free = zeros.filter_map(|seen| {
            let lock = (seen.place.cell()?, seen.place.size);
            (locks.contains(&lock) && ego.base.is_current(seen)).then_some(lock)
        });
        Stamp {
            held: self.0.clone(),
            free: free.collect(),
        }
    }

    fn may_race(a: &Stamp, b: &Stamp) -> bool {
        !a.held.meets(&b.held) && !a.held.meets(&b.free) && !b.held.meets(&a.free)
    }
}
