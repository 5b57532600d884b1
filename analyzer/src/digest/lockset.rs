//! L: the mutexes that the ego thread is known to hold.
//!
//! Two accesses do not race if both hold one mutex, one of them exclusively. Only a mutex that is
//! the same object for every thread counts, and an unlock through a vague pointer drops each one
//! that it may be. A mutex that some thread unlocks without holding it excludes nobody, and never
//! counts. Paths are split by lockset, which makes conditional locking and try-locks work.

use super::{Action, Digest, Effects, Ego, Split};
use crate::domain::{Cell, ObjectId, Place, Set, Targets, Unifier};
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

/// A synchronisation object, or with no offset any that lies in the object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Spot {
    object: ObjectId,
    offset: Option<i64>,
}

impl Spot {
    pub(super) fn all_in(targets: &Targets) -> impl Iterator<Item = Self> {
        targets.iter().map(|target| Self {
            object: target.object,
            offset: target.offsets.as_constant(),
        })
    }

    pub(super) fn meets(self, other: Self) -> bool {
        let same_offset = self.offset.zip(other.offset).is_none_or(|(a, b)| a == b);
        self.object == other.object && same_offset
            || [self.object, other.object].contains(&ObjectId::OUTSIDE)
    }

    /// The cell that it is, if its object exists once.
    pub(super) fn cell(self) -> Option<Cell> {
        Some(Cell {
            object: self.object,
            offset: self.offset?,
        })
    }

    const fn anywhere_near(cell: Cell) -> Self {
        Self {
            object: cell.object,
            offset: None,
        }
    }
}

impl From<Cell> for Spot {
    fn from(cell: Cell) -> Self {
        Self {
            object: cell.object,
            offset: Some(cell.offset),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Lockset {
    held: Set<Lock>,
    /// `(cell, n)` for each `n` from 2 up to how often it is held at least.
    nested: Set<(Cell, u8)>,
    /// Others that may be held. One with an offset is held at most once.
    maybe: Set<Spot>,
}

const DEEPEST_NESTING: u8 = 4;

impl Lockset {
    fn holds(&self, cell: Cell) -> bool {
        self.held.iter().any(|lock| lock.cell == cell)
    }

    fn depth(&self, cell: Cell) -> u8 {
        1 + self.nested.iter().filter(|entry| entry.0 == cell).count() as u8
    }

    fn lock(&self, mutex: &Place, mode: LockMode, counts: bool, ego: &mut Ego) -> Self {
        let maybe = |spots: Set<Spot>| Self {
            maybe: self.maybe.union(&spots),
            ..self.clone()
        };
        let anywhere = || {
            maybe(
                mutex
                    .targets
                    .objects()
                    .map(|object| Spot {
                        object,
                        offset: None,
                    })
                    .collect(),
            )
        };
        let Some(cell) = mutex.cell().filter(|_| !may_be_stolen(mutex, ego)) else {
            return anywhere();
        };
        if !self.holds(cell) {
            return Self {
                held: self.held.with(Lock { cell, mode }),
                ..self.clone()
            };
        }
        match self.depth(cell) {
            depth if counts && depth < DEEPEST_NESTING => Self {
                nested: self.nested.with((cell, depth + 1)),
                ..self.clone()
            },
            _ => anywhere(),
        }
    }

    fn unlock(&self, mutex: &Place, ego: &mut Ego) -> Self {
        if let Some(cell) = mutex.cell().filter(|&cell| self.holds(cell)) {
            return match self.depth(cell) {
                1 => Self {
                    held: self.held.filter(|lock| lock.cell != cell),
                    ..self.clone()
                },
                depth => Self {
                    nested: self.nested.filter(|&entry| entry != (cell, depth)),
                    ..self.clone()
                },
            };
        }
        let next = self.keeping(self.held.filter(|lock| !mutex.targets.may_be(lock.cell)));
        let spots: Vec<Spot> = Spot::all_in(&mutex.targets).collect();
        if !spots
            .iter()
            .any(|&spot| next.maybe.iter().any(|held| held.meets(spot)))
        {
            // Foreign code's own mutexes are not ours to count anyway.
            let ours = spots.iter().filter(|spot| spot.object != ObjectId::OUTSIDE);
            ours.for_each(|&spot| ego.note::<Self>(spot));
        }
        let released = mutex.cell().map(Spot::from);
        Self {
            maybe: next.maybe.filter(|&spot| Some(spot) != released),
            ..next
        }
    }

    /// With only `held` still known to be held.
    fn keeping(&self, held: Set<Lock>) -> Self {
        let lost = self
            .held
            .iter()
            .filter(|lock| !held.contains(lock))
            .map(|lock| {
                if self.depth(lock.cell) == 1 {
                    lock.cell.into()
                } else {
                    Spot::anywhere_near(lock.cell)
                }
            });
        let maybe = self.maybe.union(&lost.collect());
        let nested = self
            .nested
            .filter(|entry| held.iter().any(|lock| lock.cell == entry.0));
        Self {
            held,
            nested,
            maybe,
        }
    }
}

/// Whether some thread unlocks `mutex` without holding it.
pub(super) fn may_be_stolen(mutex: &Place, ego: &mut Ego) -> bool {
    let stolen = ego.notes::<Lockset>();
    Spot::all_in(&mutex.targets).any(|spot| stolen.iter().any(|other| other.meets(spot)))
}

impl Digest for Lockset {
    const NAME: &'static str = "L";

    type Stamp = Set<Lock>;
    /// Unlocked by a thread that does not hold it.
    type Note = Spot;

    fn step(&self, action: &Action, ego: &mut Ego) -> Self {
        match *action {
            Action::Lock {
                mutex,
                mode,
                counts,
            } => self.lock(mutex, mode, counts, ego),
            Action::Unlock { mutex } => self.unlock(mutex, ego),
            _ => self.clone(),
        }
    }

    fn locks(&self) -> Set<Lock> {
        self.held.clone()
    }

    fn split(&self, other: &Self) -> Split {
        Split::Always.when(self.held != other.held || self.nested != other.nested)
    }

    fn join(&self, other: &Self, _: &mut Unifier) -> Self {
        if self == other {
            return self.clone();
        }
        let held = self.held.intersection(&other.held);
        let (a, b) = (self.keeping(held.clone()), other.keeping(held.clone()));
        let nested = a.nested.intersection(&b.nested);
        let deeper = a
            .nested
            .iter()
            .chain(b.nested.iter())
            .filter(|entry| !nested.contains(entry));
        let maybe = a
            .maybe
            .union(&b.maybe)
            .union(&deeper.map(|entry| Spot::anywhere_near(entry.0)).collect());
        Self {
            held,
            nested,
            maybe,
        }
    }

    fn resume(&self, exit: &Self, effects: &Effects) -> Self {
        if effects.locks {
            exit.clone()
        } else {
            self.clone()
        }
    }

    fn stamp(&self, _: &Place, _: &mut Ego) -> Set<Lock> {
        self.held.clone()
    }

    fn may_race(a: &Set<Lock>, b: &Set<Lock>) -> bool {
        !Lock::exclude(a, b)
    }
}
