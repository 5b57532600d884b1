//! Mutexes that are held, by the terms of their addresses. SL and R build on it.

use super::lockset::may_be_stolen;
use super::{Action, Effects, Ego};
use crate::domain::{ObjectId, Place, Set, Targets, Term, Unifier};
use crate::library::LockMode;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct HeldAt(Set<Held>);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Held {
    pub address: Term,
    pub mode: LockMode,
    targets: Targets,
    single: bool,
}

/// A row of mutexes: number `i` lies at `first + i * stride` in `object`, or with none in the
/// object that is accessed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Row {
    pub(super) object: Option<ObjectId>,
    pub(super) first: i64,
    pub(super) stride: i64,
}

/// `offset` as `residue + index * stride`, with the greatest stride and `0 <= residue < stride`.
pub(super) struct Element {
    pub index: Term,
    pub stride: i64,
    pub residue: i64,
}

impl Element {
    pub fn at(offset: &Term) -> Option<Self> {
        let stride = i64::try_from(offset.variable_part().divisor()).ok()?;
        let residue = offset.constant_part().checked_rem_euclid(stride)?;
        Some(Self {
            index: offset.shifted(-residue)?.divided(stride)?,
            stride,
            residue,
        })
    }
}

impl Held {
    /// Its object, if that is the same for every thread.
    pub fn object(&self) -> Option<ObjectId> {
        self.address.base()?.object().filter(|_| self.single)
    }

    /// The row in which this is number `index`.
    pub fn row(&self, index: &Term, object: Option<ObjectId>) -> Option<Row> {
        let offset = self.address.offset_in_object()?;
        let (symbol, factor) = index.parts().next()?;
        let stride = offset.factor(symbol) / factor;
        let first = offset.plus_times(index, -stride)?.as_constant()?;
        (stride != 0).then_some(Row {
            object,
            first,
            stride,
        })
    }
}

const MOST_HELD: usize = 8;

impl HeldAt {
    pub fn iter(&self) -> impl Iterator<Item = &Held> {
        self.0.iter()
    }

    pub fn step(&self, action: &Action, ego: &mut Ego) -> Self {
        match *action {
            Action::Lock { mutex, mode, .. } => match mutex.address {
                Some(address) if self.0.len() < MOST_HELD && !may_be_stolen(mutex, ego) => {
                    let (targets, single) = (mutex.targets.clone(), mutex.single);
                    Self(self.0.with(Held {
                        address,
                        mode,
                        targets,
                        single,
                    }))
                }
                _ => self.clone(),
            },
            Action::Unlock { mutex } => Self(self.0.filter(|held| Self::differs(held, mutex))),
            _ => self.clone(),
        }
    }

    fn differs(held: &Held, mutex: &Place) -> bool {
        match mutex
            .address
            .and_then(|address| address.distance_from(&held.address))
        {
            Some(distance) => distance != 0,
            None => !held.targets.overlaps(1, &mutex.targets, 1),
        }
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn join(&self, other: &Self, unifier: &mut Unifier) -> Self {
        let merge = |mine: &Held| {
            other
                .iter()
                .filter(|theirs| theirs.mode == mine.mode)
                .find_map(|theirs| {
                    let address = unifier.relate(&mine.address, &theirs.address)?;
                    let targets = mine.targets.widen(&theirs.targets);
                    Some(Held {
                        address,
                        mode: mine.mode,
                        targets,
                        single: mine.single && theirs.single,
                    })
                })
        };
        Self(self.iter().filter_map(merge).collect())
    }

    pub fn resume(&self, effects: &Effects) -> Self {
        Self(
            self.0
                .filter(|held| !effects.unlocked.may_reach(&held.targets)),
        )
    }
}
